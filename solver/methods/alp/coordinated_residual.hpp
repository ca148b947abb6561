// The Bellman residual of a value function that meets the approximate LP's constraints, without a decision
// list: eliminating the action leaves TV − V as a sum of tables over the state, which is then minimised.
#pragma once

#include "solver/core/bound.hpp"
#include "solver/cost_network/factored_q.hpp"

namespace fmdp::solver {

// Where the action cannot be eliminated, doing nothing gives an outer bound. Nothing where that is not always
// legal. `exact` says whether the largest residual is 0, or only at most 0.
std::optional<Residual> coordinated_residual(const ir::Model& model, const FactoredQ& q,
                                             const BasisTables& basis, const Coefficients& weights,
                                             double discount, bool exact, const ir::Budget& budget);

}  // namespace fmdp::solver
