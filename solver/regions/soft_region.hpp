// A region's optimal return with each maximum smoothed, as log Σ exp. That is convex in the prices, and its
// gradient is how often each price is paid. No bound rests on it, so it works in floats.
#pragma once

#include "solver/numeric/float_lanes.hpp"
#include "solver/regions/region_graph.hpp"

namespace fmdp::solver {

// Room for the work on one region at a time.
class SoftRegion {
 public:
  // `prices` and `masses` are by batch of stages and then by row, and the prices are in units of the
  // temperature. A row's mass is the discounted number of steps in which it is paid.
  void add_masses(const RegionGraph& graph, std::size_t region, float coldness, const FloatLanes* prices,
                  FloatLanes* masses);

 private:
  void go_backward(const Region& region, const Schedule& schedule);
  void go_forward(const Region& region, const Schedule& schedule);

  std::vector<FloatLanes> shares_;     // By batch and choice: its share of its edge.
  std::vector<float> earnings_;        // By stage and edge.
  std::vector<float> flows_;           // The same.
  std::vector<FloatLanes> policy_;     // By step and edge: its odds.
  std::vector<FloatLanes> totals_;     // By step and state: the sum of its odds.
  std::vector<double> values_, best_;  // By slot, and by state.
};

}  // namespace fmdp::solver
