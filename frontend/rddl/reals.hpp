// A real state fluent that takes few values is a variable over their positions.
#pragma once

#include <vector>

#include "ir/expr.hpp"

namespace fmdp::frontend::rddl {

constexpr std::size_t most_real_values = 1000;

// `levels` ascend.
ir::ExprId level_at(ir::ExprPool& pool, const std::vector<double>& levels, ir::ExprId position);
ir::ExprId nearest_level(ir::ExprPool& pool, const std::vector<double>& levels, ir::ExprId number);

// The refusal of one that takes more.
ir::Error endless_real(const ir::Variable& variable);

}  // namespace fmdp::frontend::rddl
