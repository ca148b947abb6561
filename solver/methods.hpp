// The methods behind `solve`. Each stops early with its best policy so far when the budget expires, throws
// the budget's error if it has none yet, and throws Fault::limit for a model that is too large for it.
#pragma once

#include "solver/solve.hpp"

namespace fmdp::solver {

Solution solve_by_policy_iteration(const ir::Model& model, const SolveOptions& options);
Solution solve_by_maxnorm(const ir::Model& model, const SolveOptions& options);
Solution solve_by_alp(const ir::Model& model, const SolveOptions& options);
Solution solve_exactly(const ir::Model& model, const SolveOptions& options);
Solution solve_by_sampling(const ir::Model& model, const SolveOptions& options);
Solution solve_automatically(const ir::Model& model, const SolveOptions& options);

}  // namespace fmdp::solver
