// Absorbing states: those that are never left, and in which the default action earns 0 and none earns more.
// Terminal states are such, and so is a goal after which actions can only cost. They are worth at most 0.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

// A condition on the state that is proved to hold only in absorbing states, or 0. `pool` is a copy of the
// model's, and grows.
ir::ExprId find_absorbing(const ir::Model& model, ir::ExprPool& pool);

}  // namespace fmdp::solver
