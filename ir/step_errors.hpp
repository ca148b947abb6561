// What can go wrong in a step, as errors with their place and cause.
#pragma once

#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::ir {

// What rounding can leave of a probability that is 0.
constexpr double impossible_chance = 1e-14;

// The error for a step that went wrong, with its place, the parent values and the sum. `values` holds the
// state and the action.
Error step_error(const Model& model, const std::vector<Value>& values);

// The same for an initial distribution that is invalid for values that it draws.
Error start_error(const Model& model);

// The first, or null.
const Term* broken_constraint(const Model& model, const State& state, const Action& action);

// The error for a state without a legal action, with the constraint that doing nothing breaks.
Error no_legal_action_error(const Model& model, const State& state);
// The same where no policy can be sure to avoid such states.
Error unavoidable_dead_end_error(const Model& model, const State& state);

// The error for a policy that takes an illegal action, or for the state where it has no other.
Error illegal_action_error(const Model& model, const State& state, const Action& action);

}  // namespace fmdp::ir
