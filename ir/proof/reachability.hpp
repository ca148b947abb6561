// Proves that something never happens, whatever the policy.
#pragma once

#include "ir/model.hpp"

namespace fmdp::ir {

// For each event, a condition on one step, whether it may hold in a legal step of some episode. False is
// proved; true may only mean that `effort`, in rough nanoseconds, did not suffice. `given` are conditions on
// the state that are known to hold wherever a decision is due. `pool` is a copy of the model's, and grows.
//
// It tries induction over one step, then listing the reachable states, then the values that each variable can
// reach.
std::vector<bool> may_happen(const Model& model, ExprPool& pool, std::span<const ExprId> events,
                             std::span<const ExprId> given, double effort, const Budget& budget);

}  // namespace fmdp::ir
