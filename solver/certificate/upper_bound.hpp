// Proved upper bounds on the optimal return from the initial state, under the model's own objective.
#pragma once

#include <optional>

#include "solver/solve.hpp"

namespace fmdp::solver {

// From factored value functions: `fitted` (which may be null) and those of the approximate LP. Returns the
// best that was proved when `options.budget` expired, or nothing; it does not throw on limits.
std::optional<double> factored_upper_bound(const ir::Model& model, const FactoredValue* fitted,
                                           const SolveOptions& options);

}  // namespace fmdp::solver
