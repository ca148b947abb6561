#include "solver/methods/sampled/sampled.hpp"

#include <fmt/format.h>

#include <cmath>

#include "solver/core/limits.hpp"
#include "solver/methods/method.hpp"
#include "solver/methods/sampled/steady_trial.hpp"
#include "solver/methods/sampled/td_learner.hpp"
#include "solver/simulation/standings.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {

// An iteration doubles the steps played, and ends with a trial of the policy.
Solution learn_mlp(const ir::Model& model, const Findings& findings, const SolveOptions& options) {
  constexpr double first_steps = 20'000;            // So that there is a policy early.
  constexpr double fewest_steps_to_converge = 2e6;  // Returns often rise again after a plateau.
  constexpr double trial_seconds = 0.15;            // Little beside the learning.
  constexpr double later_margin = -1.5;   // Longer training is better unless the trial shows otherwise.
  constexpr double learning_share = 0.9;  // The rest is for the last trial.
  constexpr double least_gain = 1e-3, patience = 3;  // So many doublings without that relative gain end it.
  Workbench bench(model, findings, options);
  Critic critic(bench);
  TdLearner learner(bench, bench.myopic, planner_if_needed(bench, options.budget), TdLearner::wide,
                    options.budget);
  Standings standings(model);
  const ir::Budget learning = options.budget.at_most(std::max(
      learning_share * options.budget.seconds_left(), options.budget.seconds_left() - 2 * trial_seconds));
  std::vector<Iteration> trace;
  std::optional<Stop> stop;
  for (int idle = 0; !stop;) {
    const double start = options.budget.seconds_spent();
    try {
      for (const double steps = std::max(first_steps, 2 * learner.steps()); learner.steps() < steps;)
        learner.learn(learning);
    } catch (const ir::Error& error) {
      if (!is_limit(error) || learner.steps() == 0) throw;
      stop = stop_reason(learning);
    }
    GreedyPolicy policy = learner.policy();
    std::vector<double> returns =
        play_steady_trial(bench, critic, policy,
                          {.work = trial_seconds, .fewest_episodes = fewest_trial_episodes}, options.budget);
    Solution fit = greedy_solution(bench, std::move(policy));
    trace.push_back({fit.initial_value});
    const Standings::Result trial = standings.add({"", std::move(fit), std::move(returns), later_margin});
    trace.back().seconds = options.budget.seconds_spent() - start;
    const Estimate best = estimate(standings.leader().returns);
    options.report(fmt::format("network: a return of {:.5g} after {:.0f} steps", best.mean, learner.steps()));
    idle = trial.gain.mean > std::max(trial.gain.standard_error, least_gain * std::abs(best.mean)) ? 0
                                                                                                   : idle + 1;
    if (stop) break;
    if (idle >= patience && learner.steps() >= fewest_steps_to_converge) {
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
    const Findings findings = presolve(model, options);
    return options.basis == BasisChoice::mlp ? learn_mlp(model, findings, options)
                                             : iterate_lstd(model, findings, options);
  };
  return {.name = "sampled", .solve = solve, .needs_time_limit = true, .takes_mlp = true};
}

}  // namespace fmdp::solver
