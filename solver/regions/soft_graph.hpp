// Lowers the regions' bound: it descends a smoothed bound, and cools that as it goes.
#pragma once

#include "solver/regions/soft_region.hpp"

namespace fmdp::solver {

class SoftGraph {
 public:
  // How far a price may move in a step, which sets the temperature too: at first, and after all the steps or
  // all the time.
  struct Descent {
    double first_rate, last_rate;
    int steps;
  };

  // No two returns differ by more than `span`.
  SoftGraph(const RegionGraph& graph, double span) : graph_(graph), span_(span) {}

  void descend(RegionGraph::Point& point, const Descent& descent, const ir::Budget& budget);

  // For each link of a separator, how far its prices lay from their mean at the end of the descent, summed
  // over the steps. A region for which that is large depends much on the variables.
  std::vector<double> stakes(const RegionGraph::Separator& separator) const;

 private:
  void differentiate(RegionGraph::Point& point, double temperature, RegionGraph::Point& gradient);
  void differentiate_limits(const RegionGraph::Point& point, RegionGraph::Point& gradient) const;

  const RegionGraph& graph_;
  double span_;
  double temperature_ = 1;
  SoftRegion soft_;
  std::vector<FloatLanes> prices_, masses_;  // By batch of stages, and then by row.
};

}  // namespace fmdp::solver
