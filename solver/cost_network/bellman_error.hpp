// The Bellman error of a factored value function under a decision list, by cost networks (section 8 of the
// paper). On the region of a conditional, Q_π − V is the default action's Q_d − V plus a number, so one
// network serves them all, and only the messages that a conditional touches are computed again.
#pragma once

#include <functional>

#include "solver/core/bound.hpp"
#include "solver/cost_network/listed_problem.hpp"
#include "solver/factor/elimination_tree.hpp"

namespace fmdp::solver {

class BellmanError {
 public:
  struct Extreme {
    double error = impossible;  // The sign times Q_π − V.
    std::size_t action = 0;
    ir::State state;
  };

  // Past `most_entries`, mini-buckets give outer bounds.
  BellmanError(const ListedProblem& problem, double most_entries, const ir::Budget& budget);

  bool exact() const { return tree_.exact(); }
  const Ordering& ordering() const { return ordering_; }

  // Visits the largest error of each region in which it exceeds `floor`. `visit` returns the new floor.
  void scan(const Conditionals& policy, const Coefficients& weights, double sign, double floor,
            const std::function<double(Extreme)>& visit) const;

  // The largest |Q_π − V|.
  double max_norm(const Conditionals& policy, const Coefficients& weights) const;
  // Both sides of TV − V. `greedy` is the greedy policy for the weights.
  Residual residual(const Conditionals& greedy, const Coefficients& weights) const;

 private:
  std::vector<ir::Scope> scopes() const;
  Extreme largest(const Conditionals& policy, const Coefficients& weights, double sign) const;

  const ListedProblem& problem_;
  ir::Budget budget_;
  LinearFunction residual_;
  Ordering ordering_;
  EliminationTree tree_;
  std::vector<EliminationTree::Placement> term_places_;
  std::vector<EliminationTree::Placement> action_places_;
};

// The greedy policy loses at most this much in any state, if a tie may go to an action that is worse by
// `tie_tolerance`.
inline double loss_bound(const Residual& residual, double tie_tolerance) {
  return (residual.discount * (residual.max - residual.min) + tie_tolerance) / (1 - residual.discount);
}

}  // namespace fmdp::solver
