// The arcs of the DBN.
#pragma once

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::solver {

// For each state variable, the state and next-state variables that its CPD reads, directly or through
// intermediates. `cpds` has one for each draw. With `merges_slices`, a next value counts as its variable.
std::vector<ir::Scope> parents_of_cpds(const ir::Model& model, const ir::ExprPool& pool,
                                       std::span<const ir::ExprId> cpds, bool merges_slices,
                                       const ir::Budget& budget = {});

inline std::vector<ir::Scope> parents_in_dbn(const ir::Model& model, const ir::Budget& budget) {
  return parents_of_cpds(model, model.pool, model.cpds(), true, budget);
}

// What the roots read. The nearest to them come first, as they decide most.
ir::Scope variables_by_depth(const ir::ExprPool& pool, std::span<const ir::ExprId> roots);

// Booleans of one name that read each other, and of which exactly one holds at the start. Such a family may
// be one variable in disguise, such as a robot's place. `reads` is by state variable, and only the `kept`
// ones count.
std::vector<ir::Scope> flag_families(const ir::Model& model, const ir::Scope& kept,
                                     std::span<const ir::Scope> reads);

}  // namespace fmdp::solver
