// Exact expansion from the start, with the regions' bound at its leaves (as in AO*). It follows the actions
// that look best, and their outcomes in proportion to their chances. No backup can raise a bound.
#pragma once

#include "solver/regions/region_values.hpp"

namespace fmdp::solver {

// An upper bound that is at most that of `leaves`. It ends with the budget, after about `most_nodes` states,
// or once it stops paying, which is when the rest of its time would gain less than `least_gain`.
double expand_from_start(const LocalModel& local, const RegionGraph& graph, const RegionValues& leaves,
                         std::size_t most_nodes, double least_gain, const ir::Budget& budget);

}  // namespace fmdp::solver
