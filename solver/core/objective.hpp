// What a model asks to be maximised.
#pragma once

#include "solver/solve.hpp"

namespace fmdp::solver {

// The discount that infinite-horizon methods plan with. Throws where the model has no usable objective.
double planning_discount(const ir::Model& model, const SolveOptions& options);

// The sum of the discount's powers over one or more steps, perhaps infinitely many.
double discounted_steps(double discount, double steps);
double discounted_steps(const ir::Model& model);  // Over a whole episode.

// Sound bounds on one step's reward under any legal action, from interval arithmetic.
ir::Range reward_range(const ir::Model& model);

// For rewards that are finite, but whose sum over the steps is not. It points at the largest.
ir::Error overflow_error(const ir::Model& model);

}  // namespace fmdp::solver
