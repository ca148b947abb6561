// What a solver may leave out without changing the optimal return from the initial state.
#pragma once

#include "ir/budget.hpp"
#include "ir/expr.hpp"
#include "ir/model.hpp"

namespace fmdp::solver {

// Some ranges that state variables never leave once they are all in them, and what cannot matter from then
// on.
struct Context {
  struct Span {
    ir::VarId variable{};
    ir::Value low = 0, high = 0;
  };
  std::vector<Span> when;  // Its variables ascend.
  ir::Scope ignored;       // Other state variables.
  ir::Scope idle_actions;  // They move only those, and never add reward or legality.
};

struct Relevance {
  ir::Scope constant;      // State variables that keep their initial value.
  ir::Scope ignored;       // Other state variables that no reward or constraint depends on, however late.
  ir::Scope idle_actions;  // Action variables that move only those, and never add reward or legality.
  std::vector<Context> contexts;
};

// It leaves the contexts to `find_contexts`.
Relevance find_relevance(const ir::Model& model, const ir::Budget& budget);

// Those that show in a sample of states, each proved given the rest of `relevance`. They are applied in
// order, and a variable that one has ignored counts as lying in any range. None ignores what an earlier one
// tests, so states that differ only in ignored variables always come out the same.
std::vector<Context> find_contexts(const ir::Model& model, const Relevance& relevance,
                                   const ir::Budget& budget);

// True only if raising `variable` never raises `expr`, whatever the other variables are.
bool never_increases(const ir::ExprPool& pool, ir::ExprId expr, ir::VarId variable);

}  // namespace fmdp::solver
