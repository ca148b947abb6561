// The objectives that neither a horizon nor a discount bounds, on a closed StateGraph.
#pragma once

#include "solver/core/limits.hpp"
#include "solver/tabular/graph_structure.hpp"

namespace fmdp::solver {

struct EndlessValues {
  std::vector<double> values;  // Minus infinity where a state has no decision.
  Decisions decisions;
  double initial = 0;
  // Proved, on the return of the decisions and on the optimal one.
  double lower = -HUGE_VAL, upper = HUGE_VAL;
  int sweeps = 0;
  bool has_converged = true;
};

// In both, the start can avoid the states without a choice. `rounding` is that of one backup, relative to the
// largest value.

// The best total among the policies that are sure to end in a terminal state, or in another loop that earns
// nothing. Throws where there is none, or where some loop gains.
EndlessValues total_values(const ir::Model& model, const StateGraph& graph, double rounding,
                           const ir::Budget& budget);

// The best reward per step. The values are relative: only their differences mean something.
EndlessValues average_values(const StateGraph& graph, double rounding, const ir::Budget& budget);

}  // namespace fmdp::solver
