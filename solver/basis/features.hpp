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

// The mean of a weighted sum of features over the initial distribution, or over all states alike, in closed
// form. Nothing where that is out of reach.
std::optional<double> weighted_mean(const ir::Model& model, const ir::ExprPool& source,
                                    std::span<const ir::ExprId> features, std::span<const double> weights,
                                    bool at_start, const ir::Budget& budget);

}  // namespace fmdp::solver
