#include "solver/certificate/certificate.hpp"

#include <cmath>

#include "solver/core/objective.hpp"
#include "solver/presolve/aggregates.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/regions/region_bound.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::solver {

Bound bound_from_above(const ir::Model& model, const Policy& policy, const SolveOptions& options) {
  const double trivial = tight_reward_range(model).high * model.objective.discounted_steps();
  Certificate proved;
  proved.admit_upper({trivial + product_rounding * std::abs(trivial), 1, Bound::Origin::reward_range});
  // An aggregate in the rewards is too wide for the relaxation, which would take it at its best.
  within_limits([&] {
    constexpr double helped_share = 0.6;
    const SolveOptions part = options.within(options.budget.share(helped_share));
    if (!options.presolve || !has_aggregate_in_rewards(model, part.budget)) return false;
    if (const std::optional<ir::Model> helped = with_helpers(model, presolve(model, part), part.budget))
      proved.admit_upper(factored_upper_bound(*helped, nullptr, part, proved.upper.value));
    return true;
  });
  proved.admit_upper(factored_upper_bound(model, traits_of(policy).value, options, proved.upper.value));
  return proved.upper;
}

Bound tightened_by_regions(const ir::Model& model, const Bound& upper, double seconds,
                           const SolveOptions& options) {
  const Bound regions = bound_by_regions(model, seconds, upper.value, options);
  Bound least = regions.value < upper.value ? regions : upper;
  least.blame = regions.blame;
  return least;
}

void complete_certificate(const ir::Model& model, const Bound& upper, const SolveOptions& options,
                          Solution& solution, double episode_seconds) {
  options.report("measuring the policy's return");
  Certificate proved = solution.certificate;
  proved.admit_upper(upper);
  Certificate certificate =
      bound_from_below(solution.played_on(model), solution.policy, options, episode_seconds);
  if (certificate.lower.origin == Bound::Origin::betting) {
    const Estimate sample{certificate.mean.value_or(0), certificate.standard_error.value_or(0)};
    if (unseen_loss(model, sample, certificate.episodes, certificate_cutoff, proved.upper.value) > 0) {
      solution.notes.emplace_back(
          "The simulated mean is well above the proved upper bound, so a loss went unseen: it is too rare "
          "for these episodes to show. Do not rely on the estimate; the policy earns less.");
    }
    // Chance has lifted it over a proved bound, so it is false for certain.
    if (certificate.lower.value > proved.upper.value) certificate.lower.value = -HUGE_VAL;
  }
  certificate.admit(proved);
  certificate.upper.blame = upper.blame;
  if (std::optional<std::string> reason = explain_gap(model, certificate))
    solution.notes.push_back(std::move(*reason));
  solution.certificate = certificate;
  solution.is_certified = true;
}

void certify(const ir::Model& model, const SolveOptions& options, Solution& solution) {
  constexpr double untimed_region_seconds = 1;  // These methods are chosen for being quick.
  const SolveOptions proving = options.within(options.budget.share(proof_share));
  options.report("proving an upper bound");
  Certificate proved = solution.certificate;
  proved.admit_upper(bound_from_above(model, solution.policy, proving));
  const double left = proving.budget.seconds_left();
  const Bound upper =
      tightened_by_regions(model, proved.upper, std::isinf(left) ? untimed_region_seconds : left, proving);
  complete_certificate(model, upper, options, solution);
}

}  // namespace fmdp::solver
