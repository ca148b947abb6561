// How a solution stands against the policies that need no solving: doing nothing, chance, and the modeller's
// own.
#pragma once

#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// The position of the model's policy that does best in a short trial. Nothing where it has none that is
// legal.
std::optional<std::size_t> best_rule(const ir::Model& model, const SolveOptions& options);

// Sets `compared`, with those that are legal and quick enough to play. With `may_yield`, a policy of the
// model that does better takes the solution's place.
void compare(const ir::Model& model, const SolveOptions& options, bool may_yield, Solution& solution);

}  // namespace fmdp::solver
