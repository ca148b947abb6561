// Rewriting expressions where some of their parts are known, or go by another name.
#pragma once

#include <unordered_map>

#include "ir/model.hpp"

namespace fmdp::ir {

using Replacements = std::unordered_map<ExprId, ExprId>;

// The roots with these nodes replaced, simplified.
std::vector<ExprId> replace_nodes(ExprPool& pool, std::span<const ExprId> roots, const Replacements& known);
// The same for the transition, the rewards and the constraints. Terms that become idle are dropped.
void replace_in_step(Model& model, const Replacements& known);

// The nodes that are decided where a condition holds: itself, and the operands that it forces.
Replacements implied_by(ExprPool& pool, ExprId condition);

}  // namespace fmdp::ir
