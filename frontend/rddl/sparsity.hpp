// Finds the few objects that matter to a sum or a quantifier from the non-fluents in its body, so that
// `sum_{?y : node} [LINK(?x, ?y) ^ up(?y)]` costs in proportion to the links, not to all pairs.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "frontend/rddl/fluents.hpp"
#include "frontend/rddl/formula.hpp"

namespace fmdp::frontend::rddl {

// The number that an operand of this operator may be without mattering.
std::optional<double> neutral_of(ir::Op op);

class Sparsity {
 public:
  using Candidates = std::optional<std::vector<ir::Value>>;  // Ascending; nothing where any value may matter.

  Sparsity(Compilation& compilation, const Fluents& fluents) : compilation_(compilation), fluents_(fluents) {}

  // The values of the next slot after `bound` at which the formula may differ from `neutral`, which is 0
  // or 1.
  Candidates differs(const Formula& formula, double neutral, std::span<const ir::Value> bound);

 private:
  using Index = std::unordered_map<GroundIndex, std::vector<ir::Value>>;  // By the arguments that are known.

  Candidates in_operation(const Formula& formula, double neutral, std::span<const ir::Value> bound);
  Candidates in_table(const Formula& formula, std::span<const ir::Value> bound);

  Compilation& compilation_;
  const Fluents& fluents_;
  std::map<std::pair<const Formula*, std::size_t>, Index> indexes_;  // By reading of a non-fluent, and slot.
};

}  // namespace fmdp::frontend::rddl
