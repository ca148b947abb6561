// `--method symbolic`: dynamic programming on decision diagrams.
#pragma once

#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// The optimum, with its certificate; or else a policy from the steps that it did. After `patience` seconds it
// goes on only while it expects to finish within the budget. Throws Fault::limit where it has no policy.
Solution solve_by_exact_diagrams(const ir::Model& model, const SolveOptions& options, double patience);

}  // namespace fmdp::solver
