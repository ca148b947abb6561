// The stationary distribution of a decision list, as ρ. It exists to reproduce the paper's
// counter-example (section 3), and alone among the factored methods it enumerates states.
#pragma once

#include "solver/basis/rho.hpp"
#include "solver/cost_network/listed_problem.hpp"

namespace fmdp::solver {

// Uniform, as one factor over all variables. Throws Fault::limit where the states are too many.
ProductDistribution uniform_over_states(const ir::Model& model);

// Where there are several, the one that a uniform start leads to.
ProductDistribution stationary_distribution(const ListedProblem& problem, const Conditionals& policy,
                                            const ir::Budget& budget);

}  // namespace fmdp::solver
