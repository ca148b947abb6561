#include "solver/certificate/certificate.hpp"

#include <algorithm>
#include <cmath>

#include "solver/certificate/upper_bound.hpp"
#include "solver/core/objective.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::solver {

std::optional<double> Certificate::gap() const {
  if (!lower || !upper) return std::nullopt;
  const double size = std::max(std::abs(*upper), std::abs(*lower));
  return size == 0 ? 0 : (*upper - *lower) / size;
}

void Certificate::admit_upper(std::optional<double> proved) {
  if (proved && (!upper || *proved < *upper)) upper = proved;
}

void Certificate::admit(const Certificate& proved) {
  admit_upper(proved.upper);
  if (!proved.lower || (lower && *lower > *proved.lower)) return;
  lower = proved.lower;
  test = proved.test;
  confidence = 1;
}

std::optional<double> bound_from_above(const ir::Model& model, const Policy& policy,
                                       const SolveOptions& options) {
  double bound = tight_reward_range(model).high * discounted_steps(model);
  bound += 1e-12 * std::abs(bound);
  bound = std::fmin(bound, factored_upper_bound(model, value_of(policy), options).value_or(bound));
  return std::isfinite(bound) ? std::optional(bound) : std::nullopt;
}

void complete_certificate(const ir::Model& model, std::optional<double> upper, const SolveOptions& options,
                          Solution& solution) {
  options.report("measuring the policy's return");
  Certificate proved = solution.certificate.value_or(Certificate());
  proved.admit_upper(upper);
  Certificate certificate = bound_from_below(solution.played_on(model), solution.policy, options);
  if (proved.upper && certificate.test == Certificate::Test::betting) {
    const Estimate sample{certificate.mean.value_or(0), certificate.standard_error.value_or(0)};
    if (unseen_loss(model, sample, certificate.episodes, certificate_cutoff, *proved.upper) > 0) {
      solution.notes.emplace_back(
          "The simulated mean is well above the proved upper bound, so a loss went unseen: it is too rare "
          "for these episodes to show. Do not rely on the estimate; the policy earns less.");
    }
    // Chance has lifted it over a proved bound, so it is false for certain.
    if (certificate.lower > proved.upper) certificate.lower.reset();
  }
  certificate.admit(proved);
  solution.certificate = certificate;
}

void certify(const ir::Model& model, const SolveOptions& options, Solution& solution) {
  SolveOptions first_half = options;
  first_half.budget = options.budget.share(0.5);
  options.report("proving an upper bound");
  complete_certificate(model, bound_from_above(model, solution.policy, first_half), options, solution);
}

}  // namespace fmdp::solver
