// On which variables the regions must agree.
#pragma once

#include "solver/regions/region_graph.hpp"

namespace fmdp::solver {

// Their scopes and links: single variables, what two blocks have in common, each region's state, and the
// whole scope of a block that larger regions hold. The empty one counts the episodes that have not stopped.
// Those of the graph `before`, which may be null, are kept.
std::vector<RegionGraph::Separator> find_separators(const ir::Model& model, const Regions& regions,
                                                    std::size_t block_count, const RegionGraph* before,
                                                    const ir::Budget& budget);

}  // namespace fmdp::solver
