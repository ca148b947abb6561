#include "solver/basis/unary_basis.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace fmdp::solver {
namespace {

// Stocks and queues bend most near 0, so the knots thin out away from it.
std::vector<ir::Value> knots_of(const ir::Domain& domain) {
  constexpr std::size_t most_knots = 22;  // With more, each would be met too seldom to learn.
  constexpr double first_growth = 0.05, faster = 1.2;
  const std::int64_t last = domain.size - 1;
  const std::int64_t zero = std::clamp<std::int64_t>(-domain.lowest, 0, last);
  for (double growth = first_growth;; growth *= faster) {
    std::vector<ir::Value> knots{0, static_cast<ir::Value>(last)};
    for (std::int64_t away = 0; away < last; away += 1 + static_cast<std::int64_t>(growth * away)) {
      for (const std::int64_t knot : {zero - away, zero + away}) {
        if (knot > 0 && knot < last) knots.push_back(static_cast<ir::Value>(knot));
      }
    }
    std::ranges::sort(knots);
    knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
    if (knots.size() <= most_knots) return knots;
  }
}

}  // namespace

UnaryBasis::UnaryBasis(const ir::Model& model, const ir::Scope& variables) : model_(&model) {
  for (const ir::VarId id : variables) {
    const ir::Domain& domain = model.domain(id);
    const ir::Value usual = model.variable(id).default_value;
    std::vector<ir::Value>& knots = parts_.emplace_back(Part{id, size(), {}}).knots;
    if (domain.kind == ir::Domain::Kind::integer) {
      knots = knots_of(domain);
      for (std::size_t i = 1; i < knots.size(); ++i) {
        const bool rises = knots[i] > usual;
        features_.push_back({id, knots[rises ? i - 1 : i], knots[rises ? i : i - 1], true});
      }
      continue;
    }
    knots.resize(domain.size);
    std::iota(knots.begin(), knots.end(), 0);
    for (const ir::Value value : knots) {
      if (value != usual) features_.push_back({id, usual, value, false});
    }
  }
}

std::vector<ir::ExprId> UnaryBasis::expressions(ir::ExprPool& pool) const {
  std::vector<ir::ExprId> all{ir::ExprPool::one};
  for (const auto& [id, foot, top, is_ramp] : features_) {
    const ir::Domain& domain = model_->domain(id);
    const ir::ExprId number = pool.variable(id, domain);
    const ir::ExprId start = pool.constant(domain.number(foot));
    if (!is_ramp) {
      all.push_back(pool.has_value(id, domain, top));
    } else if (std::abs(top - foot) == 1) {
      all.push_back(top > foot ? pool.make(ir::Op::less, {start, number})
                               : pool.make(ir::Op::less, {number, start}));
    } else {
      const ir::ExprId line = pool.multiply(pool.constant(1.0 / (top - foot)), pool.subtract(number, start));
      all.push_back(pool.make(ir::Op::minimum,
                              {ir::ExprPool::one, pool.make(ir::Op::maximum, {ir::ExprPool::zero, line})}));
    }
  }
  return all;
}

double UnaryBasis::Feature::at(ir::Value value) const {
  const ir::Value rise = top > foot ? value - foot : foot - value;
  const ir::Value run = std::abs(top - foot);
  return !is_ramp ? value == top : run == 1 ? rise > 0 : std::clamp(rise, 0, run) / static_cast<double>(run);
}

void UnaryBasis::evaluate(const ir::State& state, double* features) const {
  *features++ = 1;
  for (const Feature& feature : features_) *features++ = feature.at(state[ir::index(feature.variable)]);
}

double UnaryBasis::weighted_sum(const Part& part, ir::Value value, const double* weights) const {
  double sum = 0;
  for (std::size_t i = part.first_feature; i + 1 < part.first_feature + part.knots.size(); ++i)
    sum += weights[i] * features_[i - 1].at(value);
  return sum;
}

// Variables with one domain and the same operators in their CPDs are most likely one family, such as
// machines.
std::vector<std::uint32_t> UnaryBasis::kinds() const {
  const ir::Model& model = *model_;
  std::vector<std::uint64_t> operators(model.pool.size());
  for (const ir::ExprId id : model.pool.reachable(model.cpds())) {
    operators[ir::index(id)] = std::uint64_t{1} << static_cast<unsigned>(model.pool.op(id));
    for (const ir::ExprId part : model.pool.operands(id))
      operators[ir::index(id)] |= operators[ir::index(part)];
  }
  std::vector<std::uint64_t> shapes(model.variables.size());
  for (const ir::Draw& draw : model.transition)
    shapes[ir::index(draw.variable)] = operators[ir::index(draw.distribution)];

  std::map<std::tuple<std::uint64_t, ir::Value, ir::Value, std::int64_t, ir::Domain::Kind>, std::uint32_t>
      first_kinds;
  std::vector<std::uint32_t> kinds{0};
  std::uint32_t count = 1;
  for (const Part& part : parts_) {
    const ir::Variable& variable = model.variable(part.variable);
    const auto [known, is_new] =
        first_kinds.try_emplace({shapes[ir::index(model.next(part.variable))], variable.domain.size,
                                 variable.default_value, variable.domain.lowest, variable.domain.kind},
                                count);
    for (std::uint32_t i = 0; i + 1 < part.knots.size(); ++i) kinds.push_back(known->second + i);
    count += is_new ? part.knots.size() - 1 : 0;
  }
  return kinds;
}

void UnaryBasis::interpolate(const Part& part, std::span<const double> values, double* weights) const {
  const auto at = [&](ir::Value knot) {
    return values[std::ranges::lower_bound(part.knots, knot) - part.knots.begin()];
  };
  for (std::size_t i = part.first_feature; i + 1 < part.first_feature + part.knots.size(); ++i)
    weights[i] = at(features_[i - 1].top) - at(features_[i - 1].foot);
}

std::vector<double> UnaryBasis::weights_near(const FactoredValue& value) const {
  std::vector<std::vector<const Factor*>> readers(model_->state_count);
  for (const Factor& factor : value) {
    for (const ir::VarId id : factor.scope) readers[ir::index(id)].push_back(&factor);
  }
  std::vector<double> weights(size());
  ir::State state = model_->default_state();
  for (const Part& part : parts_) {
    std::vector<double> values;
    for (const ir::Value knot : part.knots) {
      state[ir::index(part.variable)] = knot;
      double& sum = values.emplace_back();
      for (const Factor* factor : readers[ir::index(part.variable)]) sum += factor->at(state);
    }
    state[ir::index(part.variable)] = model_->variable(part.variable).default_value;
    interpolate(part, values, weights.data());
  }
  return weights;
}

}  // namespace fmdp::solver
