// What a solver may leave out without changing the optimal return from the initial state.
#pragma once

#include "ir/budget.hpp"
#include "ir/expr.hpp"
#include "ir/model.hpp"

namespace fmdp::solver {

struct Relevance {
  ir::Scope constant;      // State variables that keep their initial value.
  ir::Scope ignored;       // Other state variables that no reward or constraint depends on, however late.
  ir::Scope idle_actions;  // Action variables that move only those, and never add reward or legality.
};

Relevance find_relevance(const ir::Model& model, const ir::Budget& budget);

// True only if raising `variable` never raises `expr`, whatever the other variables are.
bool never_increases(const ir::ExprPool& pool, ir::ExprId expr, ir::VarId variable);

}  // namespace fmdp::solver
