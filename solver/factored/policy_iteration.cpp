// `--method pi`: the paper's policy iteration, with least-squares value determination.
#include "solver/factored/basis_growth.hpp"
#include "solver/factored/iteration.hpp"
#include "solver/factored/stationary.hpp"
#include "solver/factored/value_determination.hpp"
#include "solver/methods.hpp"

namespace fmdp::solver {
namespace {

ProductWeights starting_weights(const ir::Model& model, WeightChoice choice, const ir::Budget& budget) {
  if (choice == WeightChoice::stationary) return joint_weights(model);
  if (choice == WeightChoice::uniform) return {model, {}};
  return ProductWeights::declared_by(model, budget);
}

// Section 8: moves some weight onto the state of largest residual, again and again, and keeps the best fit.
Fit adapt_weights(const ir::Model& model, PolicyIteration& iteration,
                  const PolicyIteration::Determination& determine, WeightMixture& weights, Fit first) {
  constexpr int most_rounds = 16;
  constexpr double moved_share = 0.02;
  Fit best = first;
  Fit latest = std::move(first);
  for (int round = 0; round < most_rounds && iteration.can_continue(); ++round) {
    if (!latest.residual) break;
    for (WeightComponent& component : weights) component.share *= 1 - moved_share;
    weights.push_back({moved_share, ProductWeights::all_on(model, latest.residual->witness)});
    latest = iteration.run(determine);
    if (latest.span() < best.span()) best = latest;
  }
  return best;
}

Solution iterate_least_squares(const FactoredTask& task) {
  const SolveOptions& options = task.options;
  const ir::Budget budget = options.budget.share(PolicyIteration::working_share);
  WeightMixture weights{{1, starting_weights(task.model, options.weights, budget)}};
  const ListedProblem problem =
      make_listed_problem(task.model, task.basis, task.discount, task.most_entries, budget);
  ValueDetermination determination(problem, options.evaluation, weights.front().weights, budget);
  const BellmanError errors(problem, task.most_entries, budget);
  const PolicyIteration::Determination determine = [&](const Conditionals& policy, const Coefficients&) {
    if (options.weights == WeightChoice::stationary)
      weights = {{1, stationary_weights(problem, policy, budget)}};
    return determination.fit(policy, weights);
  };
  PolicyIteration iteration(problem, errors, options);
  Fit fit = iteration.run(determine);
  if (options.weights == WeightChoice::adaptive) {
    fit = adapt_weights(task.model, iteration, determine, weights, std::move(fit));
  }
  Solution solution = iteration.conclude(fit);
  solution.notes.insert(solution.notes.end(), determination.notes().begin(), determination.notes().end());
  return solution;
}

}  // namespace

Solution solve_by_policy_iteration(const ir::Model& model, const SolveOptions& options) {
  return solve_on_chosen_basis(model, options, Method::pi, iterate_least_squares);
}

}  // namespace fmdp::solver
