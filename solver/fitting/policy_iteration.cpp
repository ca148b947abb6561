#include "solver/fitting/policy_iteration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/core/limits.hpp"
#include "solver/numeric/matrix.hpp"
#include "solver/simulation/standings.hpp"

namespace fmdp::solver {
namespace {

// Lists that differ can still be the same policy, but then they have the same fit.
bool same_fit(const Coefficients& a, const Coefficients& b) {
  double largest = 0;
  double difference = 0;
  for (std::size_t column = first_function; column < a.size(); ++column) {
    largest = std::max(largest, std::abs(a[column]));
    difference = std::max(difference, std::abs(a[column] - b[column]));
  }
  const double level = std::abs(a[constant_column]);
  constexpr double solved = 1e-9, summed = 1e-13;  // Relative errors, of a solved system and of a sum.
  return difference <= solved * largest + summed * level &&
         std::abs(a[constant_column] - b[constant_column]) <= solved * (largest + level);
}

}  // namespace

PolicyIteration::PolicyIteration(const ListedProblem& problem, const BellmanError& errors,
                                 const SolveOptions& options)
    : problem_(problem),
      errors_(errors),
      options_(options),
      bounds_(problem.model, problem.basis, options.budget) {
  latest_.weights.resize(problem.basis.columns);
  latest_.greedy = problem.greedy(latest_.weights);
}

bool PolicyIteration::can_continue() const {
  return (stop_ == Stop::converged || stop_ == Stop::cycle) && std::ssize(trace_) < options_.max_iterations;
}

Stop PolicyIteration::iterate(const Determination& determine, std::vector<Fit>& fits) {
  while (true) {
    const double start = options_.budget.seconds_spent();
    const Conditionals evaluated = latest_.greedy;
    const Coefficients weights = determine(evaluated, latest_.weights);
    const auto repeated = std::find_if(fits.begin(), fits.end(),
                                       [&](const Fit& fit) { return same_fit(fit.weights, weights); });
    if (repeated != fits.end()) return repeated + 1 == fits.end() ? Stop::converged : Stop::cycle;
    if (std::ssize(trace_) >= std::max(options_.max_iterations, 1)) return Stop::max_iterations;

    latest_ = {weights, problem_.greedy(weights), {}};
    Fit& fit = fits.emplace_back(latest_);
    Iteration& record = trace_.emplace_back(Iteration{dot(weights, bounds_.start_means()), {}, 0});
    record.seconds = options_.budget.seconds_spent() - start;
    const Residual& residual = fit.residual.emplace(errors_.residual(fit.greedy, weights));
    proved_.admit_upper(bounds_.prove(weights, residual, fit.greedy.tolerance).upper);
    const bool unchanged = fit.greedy.same_order(evaluated);
    if (errors_.exact())
      record.evaluation_error =
          unchanged ? std::max(residual.max, -residual.min) : errors_.max_norm(evaluated, weights);
    record.seconds = options_.budget.seconds_spent() - start;
    options_.report(fmt::format("iteration {}: initial value {:.6g}, residual span {:.4g}", trace_.size(),
                                dot(weights, bounds_.start_means()), fit.span()));
    if (unchanged) return Stop::converged;
  }
}

Fit PolicyIteration::run(const Determination& determine) {
  std::vector<Fit> fits;
  try {
    stop_ = iterate(determine, fits);
  } catch (const ir::Error& error) {
    const bool out_of_time = error.fault() == ir::Fault::interrupted || error.has_code("time-limit");
    if (trace_.empty() || !out_of_time) throw;
    stop_ = stop_reason(options_.budget);
  }
  if (fits.empty()) return latest_;
  const bool picks = stop_ != Stop::converged && fits.size() > 1;
  Fit& fit = picks ? fits[best_by_simulation(fits)] : fits.back();
  fit.stop = stop_;
  fit.is_best_seen = picks;
  return std::move(fit);
}

// All fits meet the same random numbers. Without time for that, the smallest residual span decides.
std::size_t PolicyIteration::best_by_simulation(const std::vector<Fit>& fits) const {
  constexpr double all_seconds = 0.1;  // Little beside the iterations themselves.
  const double seconds = all_seconds / static_cast<double>(fits.size());
  Standings standings(problem_.model);
  std::size_t best = 0;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const auto play = [&] { return play_trial(problem_.model, policy_of(fits[i]), seconds, options_); };
    const auto returns = options_.budget.expired() ? std::nullopt : within_limits(play);
    if (!returns || returns->size() < fewest_trial_episodes)
      return std::ranges::min_element(fits, {}, &Fit::span) - fits.begin();
    if (standings.add({.returns = *returns}).leads) best = i;
  }
  return best;
}

DecisionList PolicyIteration::policy_of(const Fit& fit) const {
  return to_decision_list(problem_.backup, fit.greedy, weighted_sum(problem_.basis.terms, fit.weights));
}

Solution PolicyIteration::conclude(const Fit& fit) const {
  Solution solution;
  solution.policy = policy_of(fit);
  solution.stop = stop_ == Stop::converged || stop_ == Stop::cycle ? fit.stop : stop_;
  solution.iterations = static_cast<int>(trace_.size());
  solution.basis_size = problem_.basis.size();
  solution.initial_value = dot(fit.weights, bounds_.start_means());
  solution.mean_value = dot(fit.weights, uniform_means(problem_.basis));
  solution.residual = fit.residual;
  solution.trace = trace_;
  solution.certificate = proved_;
  if (fit.residual)
    solution.certificate.admit(bounds_.prove(fit.weights, *fit.residual, fit.greedy.tolerance));
  if (fit.is_best_seen)
    solution.notes = {"The iteration did not converge; this is the best policy that it saw."};
  return solution;
}

DecisionList to_decision_list(const ListedBackup& backup, const Conditionals& conditionals,
                              FactoredValue value) {
  DecisionList policy{{}, {}, std::move(value)};
  for (const ListedBackup::Change& change : backup.changes) policy.actions.push_back(change.action);
  ir::State state(backup.sizes.size());
  for (const Conditional& conditional : conditionals.list) {
    const ListedBackup::Change& change = backup.changes[conditional.action];
    if (change.action.empty() && change.scope.empty()) break;  // Doing nothing needs no rule.
    impose(backup, conditional, state);
    DecisionList::Rule rule{{}, conditional.action, conditional.bonus};
    for (const ir::VarId variable : change.scope)
      rule.condition.push_back({variable, state[ir::index(variable)]});
    policy.rules.push_back(std::move(rule));
  }
  return policy;
}

}  // namespace fmdp::solver
