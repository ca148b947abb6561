// The upper bound from regions. It starts with the blocks, climbs to fewer and larger regions while they pay
// and there is time, and at last expands the first steps exactly.
#pragma once

#include "solver/core/bound.hpp"
#include "solver/regions/ladder.hpp"

namespace fmdp::solver {

// It plans about `seconds` of work by counting, so that without a time limit it repeats its result. It gives
// up early where it will not get below `known`, a bound from elsewhere. Limits do not make it throw.
Bound bound_by_regions(const ir::Model& model, double seconds, double known, const SolveOptions& options);

// The regions alone after as much work, to bound other states than the start. For a horizon or a discount.
std::unique_ptr<Ladder> climbed_ladder(const ir::Model& model, double seconds, const SolveOptions& options);

}  // namespace fmdp::solver
