// The loop of approximate policy iteration (section 7 of the paper), for any way of determining values.
#pragma once

#include <functional>

#include "solver/cost_network/bellman_error.hpp"
#include "solver/fitting/residual_bounds.hpp"

namespace fmdp::solver {

struct Fit {
  Coefficients weights;
  Conditionals greedy;
  std::optional<Residual> residual;  // Absent where time ran out first.
  Stop stop = Stop::converged;       // Of the run that returned it.
  bool is_best_seen = false;         // It was picked from several, in a run that did not converge.

  double span() const { return span_of(residual); }
};

class PolicyIteration {
 public:
  // The weights for a policy. `previous` are those for which it is greedy, or all 0 at the start.
  using Determination = std::function<Coefficients(const Conditionals& policy, const Coefficients& previous)>;

  // `errors` and the determination work under `options.budget.share(working_share)`. The rest of the time is
  // for choosing among the fits of a run that does not converge.
  static constexpr double working_share = 0.9;
  PolicyIteration(const ListedProblem& problem, const BellmanError& errors, const SolveOptions& options);

  // Iterates from the policy that the last run ended with, or from the first legal action. Returns the fit it
  // converged on, or else the one whose policy does best. If time runs out before any fit, the first run
  // throws, and a later one returns the last fit again without its residual.
  Fit run(const Determination& determine);

  bool can_continue() const;
  Solution conclude(const Fit& fit) const;

 private:
  Stop iterate(const Determination& determine, std::vector<Fit>& fits);
  std::size_t best_by_simulation(const std::vector<Fit>& fits) const;
  DecisionList policy_of(const Fit& fit) const;

  const ListedProblem& problem_;
  const BellmanError& errors_;
  const SolveOptions& options_;
  ResidualBounds bounds_;
  Certificate proved_;  // The least upper bound of any fit.
  Fit latest_;
  Stop stop_ = Stop::converged;
  std::vector<Iteration> trace_;
};

DecisionList to_decision_list(const ListedBackup& backup, const Conditionals& conditionals,
                              FactoredValue value);

}  // namespace fmdp::solver
