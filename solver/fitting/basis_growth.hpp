// Runs a factored method on the chosen basis, or on a growing one: section 8 of the paper suggests adding the
// functions that explain the Bellman error at the state where it is largest.
#pragma once

#include <functional>

#include "solver/basis/basis.hpp"

namespace fmdp::solver {

struct FactoredTask {
  const ir::Model& model;
  const Basis& basis;
  double discount = 1;
  double most_entries = 0;  // Of one elimination; past it the method throws Fault::limit.
  const SolveOptions& options;
};

// Of the fits on a growing basis, returns the one with the smallest residual span, and the least upper
// bound of them all. `solve_task` sets the certificate to what it has proved.
Solution solve_on_chosen_basis(const ir::Model& model, const SolveOptions& options, Method method,
                               const std::function<Solution(const FactoredTask&)>& solve_task);

}  // namespace fmdp::solver
