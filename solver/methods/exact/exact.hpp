// Solving and evaluating over the reachable states.
#pragma once

#include "solver/solve.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

// The memory that `budget` allows where the user set a limit, and otherwise a size that is refused quickly.
ExactLimits exact_limits(const ir::Budget& budget);

// Its certificate is filled in.
Solution solve_exactly(const ir::Model& model, const SolveOptions& options, const ExactLimits& limits);

// A proved lower bound on the return of a policy that does not depend on the steps left. It is tight if its
// test is `exact`.
Certificate exact_return(const ir::Model& model, const Policy& policy, const ExactLimits& limits,
                         const ir::Budget& budget);

}  // namespace fmdp::solver
