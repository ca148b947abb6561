// What the methods make of a model's objective.
#pragma once

#include "ir/model.hpp"
#include "solver/core/options.hpp"

namespace fmdp::solver {

// The endless, discounted objective that stands in for the model's where one V must serve for all steps.
// Throws where the model's own is not usable.
ir::Objective planning_objective(const ir::Model& model, const SolveOptions& options);

// The steps of an episode. Without a horizon, it ends once the discount has shrunk to `cutoff`.
int episode_length(const ir::Model& model, double cutoff);

// For rewards that are finite, but whose sum over the steps is not. It points at the largest.
ir::Error overflow_error(const ir::Model& model);

}  // namespace fmdp::solver
