// Exact expectations, as expressions. This is the paper's back-projection (section 6) for CPDs of any
// width, and it stays exact when draws depend on each other.
#pragma once

#include <span>
#include "ir/draw_elimination.hpp"

namespace fmdp::ir {

// `of(expr)` is E[expr].
class Expectation final : public DrawElimination {
 public:
  using DrawElimination::DrawElimination;

  // E[f(next state)] for a function f of the state: an expression over state and action variables.
  ExprId back_project(ExprId state_function);

 private:
  ExprId reduce(ExprId expr) override;
  ExprId reduce_product(ExprId expr);
  ExprId reduce_choice(ExprId expr);
  ExprId condition_on_last_draw(ExprId expr);
  ExprId weigh(ExprId probability, ExprId expr);
};

}  // namespace fmdp::ir
