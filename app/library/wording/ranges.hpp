// The values of a column that lead somewhere in a tree, and their words.
#pragma once

#include "app/library/explain/decision_tree.hpp"

namespace fmdp::app {

struct ValueRange {
  ir::Value low = 0, high = 0;
  std::uint32_t among = 0;  // For an unordered column, whose `low` and `high` are 0: a bit for each value.

  static ValueRange whole(const Column& column);
  static ValueRange only(const Column& column, ir::Value value);
  ValueRange narrowed(const DecisionTree::Test& test, bool passes) const;
  // The two as one, if no value lies between them.
  std::optional<ValueRange> joined(const ValueRange& other) const;
  bool contains(const ValueRange& other) const {
    return low <= other.low && other.high <= high && (other.among & ~among) == 0;
  }
  bool operator==(const ValueRange&) const = default;
};

// "0..4" or "7".
std::string span_text(const Column& column, ir::Value low, ir::Value high);
// "stock 0..4", "stock = 7", "not up" or "load in {idle, done}".
std::string range_text(const Column& column, const ValueRange& range);

// Rounded down, so that only all is 100%.
std::string share_text(double share);

}  // namespace fmdp::app
