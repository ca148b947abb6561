// Which cells a map of a policy holds, when there is no room for every state.
#pragma once

#include "app/library/explain/policy_map.hpp"

namespace fmdp::app {

// A whole example, since the medians together may be a state that cannot occur.
std::span<const ir::Value> typical_row(const Examples& examples);

// Those of the first so many columns that can vary, by how much a tree gains from testing them.
std::vector<std::size_t> by_importance(const Examples& examples, std::size_t columns,
                                       const ir::Budget& budget);

// Both leave the cells to be filled, and take the inputs in order for as long as they have room.
// About so many cells, around a typical example.
PolicyMap plan_grids(const Examples& examples, std::span<const ir::Value> typical,
                     std::span<const std::size_t> inputs, double cells);
// A grid for each pair, with no stops but those of its axes.
PolicyMap plan_planes(const Examples& examples, std::span<const std::size_t> inputs);

}  // namespace fmdp::app
