// What each family of continuous noise is: its shift and scale, its distribution function and its mean.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "frontend/rddl/noise.hpp"
#include "ir/chances.hpp"

namespace fmdp::frontend::rddl {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

ExprId Noise::draw(Continuous family, const std::vector<ExprId>& parameters, Location where) {
  using enum Continuous;
  const bool is_shifted = family == normal || family == uniform || family == laplace || family == gumbel;
  const ExprId shift = is_shifted ? parameters[0] : ExprPool::zero;
  ExprId scale = family == beta ? ExprPool::one : parameters.back();
  if (family == uniform) scale = pool_.subtract(scale, shift);
  const std::vector shapes(parameters.begin(),
                           is_shifted ? parameters.begin() : parameters.end() - (family == beta ? 0 : 1));

  const auto is_invalid = [&](ExprId shape) { return pool_.range(shape).high <= 0; };
  if (laws_.guards().empty() && (pool_.range(scale).high < 0 || std::ranges::any_of(shapes, is_invalid))) {
    compilation_.diagnostics().fail(
        "invalid-distribution",
        family == uniform ? "the upper end lies below the lower"
                          : "a variance or a scale must not be negative, and a shape must be positive",
        where);
  }
  for (const ExprId part : shapes) refuse_any_in(part);
  refuse_any_in(scale);
  scale = pool_.make(Op::maximum, {scale, ExprPool::zero});
  if (family == normal) scale = pool_.make(Op::sqrt, {scale});
  return pool_.add(shift, pool_.multiply(scale, pool_.real(add({family, shapes, where}))));
}

ExprId Noise::share_below(ir::VarId noise, ExprId level) {
  const Standard& standard = standards_.at(noise);
  const auto fading = [&](ExprId rate) { return pool_.make(Op::exp, {pool_.negate(rate)}); };
  const ExprId positive = pool_.make(Op::maximum, {level, ExprPool::zero});
  switch (standard.family) {
    case Continuous::uniform: return pool_.make(Op::minimum, {positive, ExprPool::one});
    case Continuous::normal: return ir::normal_cdf(pool_, level);
    case Continuous::exponential: return pool_.subtract(ExprPool::one, fading(positive));
    case Continuous::weibull:
      return pool_.subtract(ExprPool::one, fading(pool_.make(Op::power, {positive, standard.shapes[0]})));
    case Continuous::gumbel: return fading(fading(level));
    case Continuous::laplace: {
      const ExprId tail = pool_.multiply(pool_.constant(0.5), fading(pool_.make(Op::abs, {level})));
      return pool_.choose(positive, pool_.subtract(ExprPool::one, tail), tail);
    }
    default: refuse(noise, "fmdp knows only its mean, so it can only be added to the reward");
  }
}

ExprId Noise::mean_of(ir::VarId noise) {
  const Standard& standard = standards_.at(noise);
  const std::vector<ExprId>& shapes = standard.shapes;
  switch (standard.family) {
    case Continuous::uniform: return pool_.constant(0.5);
    case Continuous::exponential: return ExprPool::one;
    case Continuous::gumbel: return pool_.constant(std::numbers::egamma);
    case Continuous::gamma: return shapes[0];
    case Continuous::beta: return pool_.make(Op::divide, {shapes[0], pool_.add(shapes[0], shapes[1])});
    case Continuous::weibull:
      if (!pool_.is_constant(shapes[0]))
        refuse(noise, "its mean is known only where its shape is a constant");
      return pool_.constant(std::tgamma(1 + 1 / pool_.value(shapes[0])));
    default: return ExprPool::zero;
  }
}

}  // namespace fmdp::frontend::rddl
