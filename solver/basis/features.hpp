// Functions of the state that the model itself suggests as features.
#pragma once

#include <vector>

#include "ir/model.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

// The state variables that change and matter.
ir::Scope live_variables(const ir::Model& model, const Relevance& relevance);

// An indicator for each value but the default. A long integer range gets its level and a few thresholds.
std::vector<ir::ExprId> value_features(const ir::Model& model, ir::ExprPool& pool, ir::VarId variable);

// The expected reward terms of the default action, scaled to a range of 1. `pool` is a copy of the model's.
std::vector<ir::ExprId> reward_features(const ir::Model& model, ir::ExprPool& pool);

}  // namespace fmdp::solver
