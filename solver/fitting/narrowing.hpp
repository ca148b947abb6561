// Lets a factored method reach a model that one aggregate makes too wide for it.
#pragma once

#include "solver/policy/solution.hpp"

namespace fmdp::solver {

enum class Narrowing { helpers, proportions };  // See presolve/aggregates.hpp.

// Solves the model itself, or if that is refused as too wide, a narrower one. The solution is the model's.
Solution solve_or_narrow(const ir::Model& model, const SolveOptions& options, Narrowing narrowing,
                         const std::function<Solution(const ir::Model&)>& solve);

}  // namespace fmdp::solver
