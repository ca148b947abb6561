// What can happen at all, as an expression. Unlike an expectation, it loses no rare outcome to rounding.
#pragma once

#include "ir/draw_elimination.hpp"

namespace fmdp::ir {

// `of(expr)` is the largest value of expr over the outcomes that have a chance. So for a condition it says
// whether that can hold.
class Possibility final : public DrawElimination {
 public:
  using DrawElimination::DrawElimination;

  ExprId surely(ExprId condition) { return pool_.logical_not(of(pool_.logical_not(condition))); }

 private:
  ExprId reduce(ExprId expr) override;
  std::optional<ExprId> reduce_negation(ExprId condition);
  std::optional<ExprId> reduce_comparison(Op op, ExprId left, ExprId right);
  std::optional<ExprId> reduce_multiple(const std::vector<ExprId>& factors);
};

}  // namespace fmdp::ir
