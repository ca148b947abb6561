#include "ir/tape.hpp"

#include <algorithm>

namespace fmdp::ir {

Tape::Tape(const ExprPool& pool, std::span<const ExprId> expressions, std::size_t fan_in) {
  const std::vector<ExprId> order = pool.reachable(expressions);
  std::vector<std::uint32_t> node_of(order.size());
  const auto emit = [&](Op op, std::span<const std::uint32_t> parts, Range range) {
    nodes.push_back(
        {op, static_cast<std::uint32_t>(operands.size()), static_cast<std::uint32_t>(parts.size())});
    ranges.push_back(range);
    operands.insert(operands.end(), parts.begin(), parts.end());
    return static_cast<std::uint32_t>(nodes.size() - 1);
  };
  std::vector<std::uint32_t> parts;
  for (std::size_t i = 0; i < order.size(); ++i) {
    pool.poll(i);
    const Op op = pool.op(order[i]);
    const Range range = pool.range(order[i]);
    parts.clear();
    for (const ExprId part : pool.operands(order[i])) parts.push_back(node_of[position_in(order, part)]);
    const bool exact_sum = op == Op::add && range.integral && range.high - range.low < 1e9;
    while ((op == Op::all || op == Op::any || exact_sum) && parts.size() > fan_in) {
      std::vector<std::uint32_t> groups;
      for (std::size_t start = 0; start < parts.size(); start += fan_in) {
        const auto group = std::span(parts).subspan(start, std::min(fan_in, parts.size() - start));
        std::vector<Range> group_ranges;
        for (const std::uint32_t part : group) group_ranges.push_back(ranges[part]);
        groups.push_back(emit(op, group, range_of(op, group_ranges)));
      }
      parts = std::move(groups);
    }
    node_of[i] = emit(op, parts, range);
    if (op == Op::variable) nodes.back().first = index(pool.variable_of(order[i]));
  }
  for (const ExprId root : expressions) roots.push_back(node_of[position_in(order, root)]);
}

}  // namespace fmdp::ir
