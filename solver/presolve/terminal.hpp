// Terminal states: those that never change, earn nothing and allow every action.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

// A condition on the state that is proved to hold only in terminal states, or 0. `pool` is a copy of the
// model's, and grows.
ir::ExprId find_terminal(const ir::Model& model, ir::ExprPool& pool);

// The model as it is until that condition holds. Without the test for it, each CPD reads only its own
// parents.
ir::Model before_terminal(const ir::Model& model, const ir::ExprPool& pool, ir::ExprId terminal,
                          const ir::Budget& budget);

}  // namespace fmdp::solver
