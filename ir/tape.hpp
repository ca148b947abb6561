// Deterministic expressions as a straight-line program, which the evaluators run and the C export prints.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ir/expr.hpp"

namespace fmdp::ir {

struct Tape {
  struct Node {
    Op op = Op::constant;
    std::uint32_t first = 0;  // Into `operands`; for a variable, its id.
    std::uint32_t count = 0;
  };

  // `fan_in` splits long conditions and integer sums into trees, so that one changed operand costs little.
  // Sums that round stay whole, since every evaluator must agree on them.
  Tape(const ExprPool& pool, std::span<const ExprId> expressions, std::size_t fan_in = SIZE_MAX);

  std::span<const std::uint32_t> operands_of(const Node& node) const {
    return node.count == 0 ? std::span<const std::uint32_t>()
                           : std::span(operands).subspan(node.first, node.count);
  }

  std::vector<Node> nodes;    // Operands come before their users.
  std::vector<Range> ranges;  // By node. A constant's value is its `low`.
  std::vector<std::uint32_t> operands;
  std::vector<std::uint32_t> roots;
};

}  // namespace fmdp::ir
