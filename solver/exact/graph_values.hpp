// Dynamic programming on a StateGraph.
#pragma once

#include <vector>

#include "solver/exact/state_graph.hpp"
#include "solver/solve.hpp"

namespace fmdp::solver {

struct GraphValues {
  // stages[k] is for k steps left, and covers the states that can be reached by then. Without a horizon there
  // is a single stage.
  std::vector<std::vector<double>> stages;
  double initial = 0;
  // The return of `best_choice`, and the optimal one, lie within this of `initial`, rounding included.
  double error = 0;
  double tie_tolerance = 0;
  int sweeps = 0;
  Stop stop = Stop::converged;
};

// `whole` computes every stage for every state of a closed graph.
GraphValues finite_horizon_values(const ir::Model& model, const StateGraph& graph, bool whole,
                                  const ExactLimits& limits, const ir::Budget& budget);

// Modified policy iteration. When the budget or the work runs out, `error` is large but still true.
GraphValues discounted_values(const ir::Model& model, const StateGraph& graph, const ExactLimits& limits,
                              const ir::Budget& budget);

// The first choice that is best for `next`, the values one step later; those are empty at the last step.
const StateGraph::Choice& best_choice(const StateGraph& graph, std::size_t state, double discount,
                                      const std::vector<double>& next, double tie_tolerance);

}  // namespace fmdp::solver
