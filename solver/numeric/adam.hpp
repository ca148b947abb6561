// Adam (Kingma and Ba 2015) with a short memory. Each coordinate moves at about the same rate, however small
// its gradient, which suits a convex function whose curvature differs by many orders of magnitude.
#pragma once

#include <vector>

#include "solver/numeric/float_lanes.hpp"

namespace fmdp::solver {

class Adam {
 public:
  explicit Adam(std::size_t size) : means_(size), squares_(size) {}

  void descend(std::vector<FloatLanes>& point, const std::vector<FloatLanes>& gradient, double rate);

 private:
  std::vector<FloatLanes> means_, squares_;
  int steps_ = 0;
};

}  // namespace fmdp::solver
