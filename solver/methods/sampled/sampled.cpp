#include "solver/methods/sampled/sampled.hpp"

#include <fmt/format.h>

#include <cmath>

#include "solver/core/limits.hpp"
#include "solver/methods/method.hpp"
#include "solver/methods/sampled/td_learner.hpp"
#include "solver/simulation/standings.hpp"

namespace fmdp::solver {
namespace {

Solution mlp_solution(const ir::Model& model, TdLearner& learner) {
  GreedyPolicy policy = learner.policy();
  Solution solution{.basis_size = policy.features.size()};
  if (policy.discount != model.objective.discount) solution.plan_discount = policy.discount;
  solution.initial_value = learner.initial_value(policy);
  solution.policy = std::move(policy);
  return solution;
}

}  // namespace

// An iteration doubles the steps played, and ends with a trial of the policy.
Solution learn_mlp(const ir::Model& model, const Relevance& relevance, const SolveOptions& options,
                   double good_enough) {
  constexpr double first_steps = 20'000;            // So that there is a policy early.
  constexpr double fewest_steps_to_converge = 2e6;  // Returns often rise again after a plateau.
  constexpr double trial_seconds = 0.25;            // Little beside the learning.
  constexpr double later_margin = -1.5;   // Longer training is better unless the trial shows otherwise.
  constexpr double learning_share = 0.9;  // The rest is for the last trial.
  constexpr double least_gain = 1e-3, patience = 3;  // So many doublings without that relative gain end it.
  TdLearner learner(model, relevance, options);
  Standings standings(model);
  const ir::Budget learning = options.budget.at_most(std::max(
      learning_share * options.budget.seconds_left(), options.budget.seconds_left() - 2 * trial_seconds));
  std::vector<Iteration> trace;
  std::optional<Stop> stop;
  for (int idle = 0; !stop;) {
    const double start = options.budget.seconds_spent();
    if (!learner.learn_until(std::max(first_steps, 2 * learner.steps()), learning))
      stop = stop_reason(learning);
    Solution fit = mlp_solution(model, learner);
    trace.push_back({fit.initial_value});
    std::vector<double> returns = play_trial(model, fit.policy, trial_seconds, options);
    const Standings::Result trial = standings.add({"", std::move(fit), std::move(returns), later_margin});
    trace.back().seconds = options.budget.seconds_spent() - start;
    const Estimate best = estimate(standings.leader().returns);
    options.report(fmt::format("network: a return of {:.5g} after {:.0f} steps", best.mean, learner.steps()));
    idle = trial.gain.mean > std::max(trial.gain.standard_error, least_gain * std::abs(best.mean)) ? 0
                                                                                                   : idle + 1;
    if (stop) break;
    if (best.mean - 2 * best.standard_error >= good_enough ||
        (idle >= patience && learner.steps() >= fewest_steps_to_converge)) {
      stop = Stop::converged;
    } else if (std::ssize(trace) >= options.max_iterations) {
      stop = Stop::max_iterations;
    }
  }
  Solution solution = std::move(standings).take_leader();
  solution.stop = *stop;
  solution.iterations = static_cast<int>(trace.size());
  solution.trace = std::move(trace);
  solution.notes.push_back(
      fmt::format("The basis is a network, learnt from {:.0f} simulated steps.", learner.steps()));
  return solution;
}

MethodSpec sampled_method() {
  const auto solve = [](const ir::Model& model, const SolveOptions& options) {
    const Relevance relevance = find_relevance(model, options.budget);
    return options.basis == BasisChoice::mlp ? learn_mlp(model, relevance, options, HUGE_VAL)
                                             : iterate_lstd(model, relevance, options);
  };
  return {.name = "sampled", .solve = solve, .needs_time_limit = true, .takes_mlp = true};
}

}  // namespace fmdp::solver
