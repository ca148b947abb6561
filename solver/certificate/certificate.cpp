#include "solver/certificate/certificate.hpp"

#include <cmath>

#include "solver/bounds/upper_bound.hpp"
#include "solver/objective.hpp"

namespace fmdp::solver {

std::optional<double> Certificate::gap() const {
  if (!lower || !upper) return std::nullopt;
  const double size = std::max(std::abs(*upper), std::abs(*lower));
  return size == 0 ? 0 : (*upper - *lower) / size;
}

std::optional<double> bound_from_above(const ir::Model& model, const Policy& policy,
                                       const SolveOptions& options) {
  double bound =
      reward_range(model).high * discounted_steps(model.discount, model.horizon ? *model.horizon : HUGE_VAL);
  bound += 1e-12 * std::abs(bound);
  bound = std::fmin(bound, factored_upper_bound(model, value_of(policy), options).value_or(bound));
  return std::isfinite(bound) ? std::optional(bound) : std::nullopt;
}

Certificate certify(const ir::Model& model, const Policy& policy, const SolveOptions& options) {
  SolveOptions first_half = options;
  first_half.budget = options.budget.share(0.5);
  options.report("proving an upper bound");
  const std::optional<double> upper = bound_from_above(model, policy, first_half);
  options.report("measuring the policy's return");
  return with_upper(bound_from_below(model, policy, options), upper);
}

Certificate with_upper(Certificate certificate, std::optional<double> upper) {
  certificate.upper = upper;
  // A lower bound that luck has lifted over a proved one is false for certain.
  if (certificate.lower && upper) certificate.lower = std::min(*certificate.lower, *upper);
  return certificate;
}

}  // namespace fmdp::solver
