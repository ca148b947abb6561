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

}  // namespace fmdp::solver
