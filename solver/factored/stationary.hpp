// The stationary distribution of a decision list, as projection weights. It exists to reproduce the paper's
// counter-example (section 3), and alone among the factored methods it enumerates states.
#pragma once

#include "solver/factored/listed_problem.hpp"
#include "solver/factored/weights.hpp"

namespace fmdp::solver {

// Uniform weights as one factor over all variables. Throws Fault::limit where the states are too many.
ProductWeights joint_weights(const ir::Model& model);

// Where there are several, the one that a uniform start leads to.
ProductWeights stationary_weights(const ListedProblem& problem, const Conditionals& policy,
                                  const ir::Budget& budget);

}  // namespace fmdp::solver
