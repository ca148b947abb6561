// The upper bound from regions. It starts with the blocks, climbs to fewer and larger regions while they pay
// and there is time, and at last expands the first steps exactly.
#pragma once

#include "solver/core/bound.hpp"
#include "solver/core/options.hpp"

namespace fmdp::solver {

// It plans about `seconds` of work by counting, so that without a time limit it repeats its result. It gives
// up early where it will not get below `known`, a bound from elsewhere. Limits do not make it throw.
Bound bound_by_regions(const ir::Model& model, double seconds, double known, const SolveOptions& options);

}  // namespace fmdp::solver
