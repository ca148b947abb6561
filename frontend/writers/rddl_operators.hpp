// RDDL's tools share few functions: PROST has only `exp`. These rewrites say the same with `if`.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::frontend::writers {

// PROST hands rewards and preconditions to a prover, which knows still less: no `exp`, and no `if` on its
// own.
enum class RddlPlace { cpf, reward_or_precondition };

// The roots with every function replaced that can be. One over many values of many variables stays.
std::vector<ir::ExprId> with_common_operators(const ir::Model& model, ir::ExprPool& pool,
                                              std::span<const ir::ExprId> roots, RddlPlace place);

// The expression as a decision tree over its variables, if it has at most `most_entries` leaves.
std::optional<ir::ExprId> as_decision_tree(const ir::Model& model, ir::ExprPool& pool, ir::ExprId expr,
                                           double most_entries);

}  // namespace fmdp::frontend::writers
