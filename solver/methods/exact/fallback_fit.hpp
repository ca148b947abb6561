// The look-ahead that a table falls back on.
#pragma once

#include "solver/tabular/graph_values.hpp"

namespace fmdp::solver {

// A linear V, by fitted value iteration on states of the graph and on states that were pushed off it.
// The first are held to their exact values, and the others to the Bellman equation, so it also values what
// the graph never shows. Out of time, it returns the fit so far.
GreedyPolicy fit_fallback(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                          const ir::Scope& ignored, const ir::Budget& budget);

}  // namespace fmdp::solver
