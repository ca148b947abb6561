#include "app/library/wording/ranges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fmdp::app {

ValueRange ValueRange::whole(const Column& column) {
  if (column.is_ordered()) return {0, column.domain.size - 1};
  return {.among = (1U << column.domain.size) - 1};
}

ValueRange ValueRange::only(const Column& column, ir::Value value) {
  return column.is_ordered() ? ValueRange{value, value} : ValueRange{.among = 1U << value};
}

ValueRange ValueRange::narrowed(const DecisionTree::Test& test, bool passes) const {
  if (among != 0) return {.among = among & (passes ? test.among : ~test.among)};
  return passes ? ValueRange{low, test.last} : ValueRange{test.last + 1, high};
}

std::optional<ValueRange> ValueRange::joined(const ValueRange& other) const {
  if (among != 0) return ValueRange{.among = among | other.among};
  if (high + 1 != other.low && other.high + 1 != low) return std::nullopt;
  return ValueRange{std::min(low, other.low), std::max(high, other.high)};
}

std::string span_text(const Column& column, ir::Value low, ir::Value high) {
  if (!column.starts.empty()) {
    const std::int64_t first = column.starts[low], last = column.starts[high + 1] - 1;
    return first < last ? fmt::format("{}..{}", first, last) : std::to_string(first);
  }
  return (low < high ? column.domain.label(low) + ".." : "") + column.label(high);
}

std::string range_text(const Column& column, const ValueRange& range) {
  if (column.domain.kind == ir::Domain::Kind::boolean) return (range.low == 0 ? "not " : "") + column.name;
  if (range.among == 0) {
    const std::string span = span_text(column, range.low, range.high);
    return column.name + (span.find("..") == std::string::npos ? " = " : " ") + span;
  }
  std::vector<std::string> labels;
  for (ir::Value value = 0; value < column.domain.size; ++value) {
    if ((range.among >> value & 1U) != 0) labels.push_back(column.label(value));
  }
  if (labels.size() == 1) return column.name + " = " + labels[0];
  return fmt::format("{} in {{{}}}", column.name, fmt::join(labels, ", "));
}

std::string share_text(double share) { return fmt::format("{:.0f}%", std::floor(100 * share + 1e-9)); }

}  // namespace fmdp::app
