// Means of a linear policy's fitted V, in closed form. Nothing where that is out of reach.
#pragma once

#include <optional>

#include "ir/budget.hpp"
#include "solver/policy/policy.hpp"

namespace fmdp::solver {

std::optional<double> linear_initial_value(const ir::Model& model, const GreedyPolicy& policy,
                                           const ir::Budget& budget);
std::optional<double> linear_mean_value(const ir::Model& model, const GreedyPolicy& policy,
                                        const ir::Budget& budget);

}  // namespace fmdp::solver
