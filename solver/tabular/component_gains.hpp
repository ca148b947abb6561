// The best reward per step within end components. Each state of one can reach any other, so it is one number.
// For any values h, it lies between the least and the largest of T h − h, and so does that of the greedy
// policy.
#pragma once

#include "solver/tabular/graph_structure.hpp"

namespace fmdp::solver {

struct ComponentGains {
  std::vector<ir::Range> gains;  // By component.
  // By state.
  std::vector<double> values;
  Decisions decisions;
  int sweeps = 0;
  bool has_converged = true;  // Otherwise the budget ran out, and the gains are wider.
};

// `rounding` is that of one backup, relative to the largest value.
ComponentGains solve_components(const StateGraph& graph, const EndComponents& components, double rounding,
                                const ir::Budget& budget);

}  // namespace fmdp::solver
