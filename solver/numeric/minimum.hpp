// What the minimisers of this folder return. Every point is feasible, so even an early one is of use.
#pragma once

#include <vector>

namespace fmdp::solver {

struct Minimum {
  enum class Status { optimal, out_of_time, stalled, below_floor, failed };  // `failed` is CLP's.
  Status status = Status::stalled;
  std::vector<double> point;
};

}  // namespace fmdp::solver
