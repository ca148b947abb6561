// Interval arithmetic counts a variable anew wherever it is read, so it puts Σ_v v × (die = v) at up to 21.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

// The same function, in which the terms of a sum that read the same few variables are clamped together to
// their true range. Its intervals are tighter, whichever variables are known.
ir::ExprId with_clamped_sums(const ir::Model& model, ir::ExprPool& pool, ir::ExprId expr);

}  // namespace fmdp::solver
