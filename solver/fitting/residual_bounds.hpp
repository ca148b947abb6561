// What a fitted V and its Bellman residual prove about the return from the initial state (section 8 of the
// paper), under the model's own discount and horizon, whichever discount it was fitted at.
#pragma once

#include "solver/basis/basis_tables.hpp"
#include "solver/policy/solution.hpp"

namespace fmdp::solver {

class ResidualBounds {
 public:
  ResidualBounds(const ir::Model& model, const BasisTables& basis, const ir::Budget& budget);

  const Coefficients& start_means() const { return start_means_; }

  // The lower bound is on the greedy policy, in which a tie may go to an action that is worse by
  // `tie_tolerance`. Either side of the residual may be infinite.
  Certificate prove(const Coefficients& weights, const Residual& residual, double tie_tolerance) const;

 private:
  const ir::Model& model_;
  const BasisTables& basis_;
  Coefficients start_means_;
  double largest_reward_;
  // The residual skips states without a legal action, so it bounds a policy only where there are none.
  bool always_has_action_;
};

}  // namespace fmdp::solver
