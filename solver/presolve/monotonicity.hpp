// A sound test, by the signs and ranges of subexpressions, of how an expression moves with one variable.
#pragma once

#include "ir/expr.hpp"

namespace fmdp::solver {

// True only if raising `variable` never raises `expr`, whatever the other variables are.
bool never_increases(const ir::ExprPool& pool, ir::ExprId expr, ir::VarId variable);

}  // namespace fmdp::solver
