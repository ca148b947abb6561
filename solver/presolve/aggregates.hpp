// Aggregates: an `any`, `all`, `count`, `sum`, `min` or `max` over many variables, where it is not just added
// to the rest. As a table one would couple them all, so the factored methods get a narrower model.
#pragma once

#include "solver/presolve/presolve.hpp"

namespace fmdp::solver {

// Those of the rewards and CPDs that read only the state and the action, and take few values. Inner ones
// first.
std::vector<ir::ExprId> find_aggregates(const ir::Model& model, const ir::Budget& budget);
bool has_aggregate_in_rewards(const ir::Model& model, const ir::Budget& budget);

// The same model, with more action variables after its own. Constraints tie each to a partial result of an
// aggregate, in a chain, or to the leaf of a deep tree. So every state has the same legal choices and optimal
// value, and a value function or a bound for this model is one for that. Nothing where there is neither.
std::optional<ir::Model> with_helpers(const ir::Model& model, const Findings& findings,
                                      const ir::Budget& budget);

// For the methods that list actions, and so can take no helpers: a stand-in with the same variables and legal
// actions, that has no terminal states, and pays for a wide `any` or `all` in proportion to how many of its
// operands hold. It proves nothing about the model. Nothing where there is no aggregate.
std::optional<ir::Model> with_proportions(const ir::Model& model, const Findings& findings,
                                          const ir::Budget& budget);

}  // namespace fmdp::solver
