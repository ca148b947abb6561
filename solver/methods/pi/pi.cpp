// `--method pi`: the paper's policy iteration, with least-squares value determination.
#include "solver/fitting/basis_growth.hpp"
#include "solver/fitting/policy_iteration.hpp"
#include "solver/methods/method.hpp"
#include "solver/methods/pi/value_determination.hpp"

namespace fmdp::solver {
namespace {

ProductDistribution starting_rho(const ir::Model& model, RhoChoice choice, const ir::Budget& budget) {
  if (choice == RhoChoice::stationary) return uniform_over_states(model);
  if (choice == RhoChoice::uniform) return {model, {}};
  return ProductDistribution::declared_by(model, budget);
}

// Section 8: moves some of ρ onto the state of largest residual, again and again, and keeps the best fit.
Fit adapt_rho(const ir::Model& model, PolicyIteration& iteration,
              const PolicyIteration::Determination& determine, Mixture& rho, Fit first) {
  constexpr int most_rounds = 16;       // Each is a whole policy iteration.
  constexpr double moved_share = 0.02;  // Small, so that the fit elsewhere is kept.
  Fit best = first;
  Fit latest = std::move(first);
  for (int round = 0; round < most_rounds && iteration.can_continue(); ++round) {
    if (!latest.residual) break;
    for (MixtureComponent& component : rho) component.share *= 1 - moved_share;
    rho.push_back({moved_share, ProductDistribution::all_on(model, latest.residual->witness)});
    latest = iteration.run(determine);
    if (latest.span() < best.span()) best = latest;
  }
  return best;
}

Solution iterate_least_squares(const FactoredTask& task) {
  const SolveOptions& options = task.options;
  const ir::Budget budget = options.budget.share(PolicyIteration::working_share);
  Mixture rho{{1, starting_rho(task.model, options.rho, budget)}};
  const ListedProblem problem =
      make_listed_problem(task.model, task.basis, task.objective.discount, task.most_entries, budget);
  ValueDetermination determination(problem, options.evaluation, rho.front().rho, budget);
  const BellmanError errors(problem, task.most_entries, budget);
  const PolicyIteration::Determination determine = [&](const Conditionals& policy, const Coefficients&) {
    if (options.rho == RhoChoice::stationary) rho = {{1, stationary_distribution(problem, policy, budget)}};
    return determination.fit(policy, rho);
  };
  PolicyIteration iteration(problem, errors, options);
  Fit fit = iteration.run(determine);
  if (options.rho == RhoChoice::adaptive) {
    fit = adapt_rho(task.model, iteration, determine, rho, std::move(fit));
  }
  Solution solution = iteration.conclude(fit);
  solution.notes.insert(solution.notes.end(), determination.notes().begin(), determination.notes().end());
  return solution;
}

}  // namespace

MethodSpec pi_method() { return {"pi", solve_on_chosen_basis<iterate_least_squares>, "policy iteration"}; }

}  // namespace fmdp::solver
