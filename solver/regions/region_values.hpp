// The bound that some prices prove, by dynamic programming in each region.
#pragma once

#include "solver/regions/region_graph.hpp"

namespace fmdp::solver {

// Averages the values of a region's states into its first `nodes` chance nodes. `values` is by slot.
void average_nodes(const Region& region, std::size_t nodes, double* values);

struct RegionValues {
  double bound = HUGE_VAL;  // With an allowance for rounding.
  // From a state that can be reached in a step, no policy earns more than that step's `rest`, and the sum of
  // its `values` over the regions. They are by region, step and state.
  std::vector<std::vector<std::vector<double>>> values;
  std::vector<double> rest;
};

// `most_reward` bounds a step beyond the schedule. The values are kept for the first `kept_steps`.
RegionValues prove_regions(const RegionGraph& graph, const RegionGraph::Point& point, double most_reward,
                           std::size_t kept_steps, const ir::Budget& budget);

// The same for the long-run reward per step, at the prices of one stage. With `may_stop`, an episode can end.
double prove_gain(const RegionGraph& graph, const RegionGraph::Point& point, bool may_stop,
                  const ir::Budget& budget);

}  // namespace fmdp::solver
