// Runs a factored method on the chosen basis, or on a growing one: section 8 of the paper suggests adding the
// functions that explain the Bellman error at the state where it is largest.
#pragma once

#include "solver/basis/basis_tables.hpp"
#include "solver/fitting/narrowing.hpp"

namespace fmdp::solver {

struct FactoredTask {
  const ir::Model& model;
  const BasisTables& basis;
  ir::Objective objective;  // The planning one.
  double most_entries = 0;  // Of one elimination; past it the method throws Fault::limit.
  const SolveOptions& options;
};

// It sets the certificate to what it has proved.
using TaskSolver = Solution (*)(const FactoredTask&);

// Of the fits on a growing basis, returns the one with the smallest residual span, and the least upper
// bound of them all.
Solution solve_tasks(const ir::Model& model, const SolveOptions& options, TaskSolver solve_task);
template <TaskSolver SolveTask, Narrowing How = Narrowing::proportions>
Solution solve_on_chosen_basis(const ir::Model& model, const SolveOptions& options) {
  return solve_or_narrow(model, options, How,
                         [&](const ir::Model& each) { return solve_tasks(each, options, SolveTask); });
}

}  // namespace fmdp::solver
