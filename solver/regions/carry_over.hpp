// A warm start for a graph with larger regions.
#pragma once

#include "solver/regions/region_graph.hpp"

namespace fmdp::solver {

// Both graphs have the same blocks. A region that is gone leaves its prices to the new ones that hold it, and
// a block hands them its earnings. That gives at once much of what they can gain.
RegionGraph::Point carry_over(const RegionGraph& from, const RegionGraph::Point& point, const RegionGraph& to,
                              const ir::Budget& budget);

}  // namespace fmdp::solver
