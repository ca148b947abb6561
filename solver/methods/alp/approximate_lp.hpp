// The approximate linear program (Guestrin, Koller, Parr & Venkataraman 2003): of the value functions with
// V ≥ Q_a for every action, the one with the least mean. The constant function meets the constraints for any
// other weights, so what remains is to minimise (1 − γ) mean(V) + max(Q − V).
#pragma once

#include "solver/core/bound.hpp"
#include "solver/cost_network/bellman_network.hpp"
#include "solver/cost_network/factored_q.hpp"
#include "solver/numeric/minimum.hpp"

namespace fmdp::solver {

enum class LpAlgorithm {
  automatic,
  interior_point,  // On the factored LP, which has a row per table entry and a column per message entry.
  cutting_planes,  // On CLP, with a row for each state and action that the cost network finds violated.
  smoothing        // For networks too large for either; it only comes near the optimum.
};

struct LpSolution {
  Coefficients weights;  // By column of the basis. They meet the constraints, whatever the status.
  Minimum::Status status = Minimum::Status::optimal;
};

// `means` holds the mean of each basis column. Some state must have a legal action.
LpSolution solve_approximate_lp(const BellmanNetwork& network, const Coefficients& means,
                                const ir::Objective& objective, LpAlgorithm algorithm,
                                const ir::Budget& budget);

// The residual of a solution. Where the action cannot be eliminated, doing nothing gives an outer bound, or
// nothing if it is not always legal. `exact` says whether the largest residual is 0, or only at most 0.
std::optional<Residual> coordinated_residual(const ir::Model& model, const FactoredQ& q,
                                             const BasisTables& basis, const Coefficients& weights,
                                             double discount, bool exact, const ir::Budget& budget);

}  // namespace fmdp::solver
