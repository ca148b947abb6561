// A closed interval of numbers, empty by default.
#pragma once

#include <algorithm>
#include <limits>

namespace fmdp::frontend::rddl {

struct Interval {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  bool empty() const { return low > high; }
  bool holds(const Interval& other) const {
    return other.empty() || (low <= other.low && other.high <= high);
  }
  Interval hull(const Interval& other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  Interval meet(const Interval& other) const {
    const Interval common{std::max(low, other.low), std::min(high, other.high)};
    return common.empty() ? Interval{} : common;
  }
  bool operator==(const Interval&) const = default;
};

}  // namespace fmdp::frontend::rddl
