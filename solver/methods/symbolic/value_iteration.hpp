// Value iteration on decision diagrams (SPUDD: Hoey et al. 1999), for a horizon or a discount. Where V
// outgrows a size, it becomes two: one with close leaves merged downwards, and one upwards (APRICODD:
// St-Aubin et al. 2000). The policy is greedy for the first, so it earns at least that, and the second bounds
// the optimum.
#pragma once

#include "solver/methods/symbolic/diagram_model.hpp"
#include "solver/policy/solution.hpp"

namespace fmdp::solver {

struct IterationLimits {
  double nodes = HUGE_VAL;  // Of V.
  // After so many seconds it goes on only while it expects to finish within the budget.
  double patience = HUGE_VAL;
};

struct Iterated {
  // With the bounds that it has proved. It has converged only if it is exact.
  Solution solution;
  bool is_complete = false;  // No limit cut it short.
};

// It may reorder the model. Throws where a limit strikes before the first policy.
Iterated iterate_values(std::unique_ptr<DiagramModel>& model, const IterationLimits& limits,
                        const ir::Budget& budget);

}  // namespace fmdp::solver
