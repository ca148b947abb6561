// `--method exact`: dynamic programming over the reachable states.
#pragma once

#include "solver/policy/solution.hpp"
#include "solver/tabular/graph_values.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

// Its certificate is filled in.
Solution solve_exactly(const ir::Model& model, const SolveOptions& options, const ExactLimits& limits);

struct WrittenTable {
  TablePolicy table;
  bool pruned = false;  // It was too large, and has only what its own policy reaches.
};

// Keeps all that has a value where that is small, and otherwise each state for the steps left with which some
// policy can reach it. Beyond `most_entries`, or the budget, it prunes. The values were dear, so that goes on
// for a moment after the budget has expired.
WrittenTable write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                         double most_entries, const ir::Budget& budget);

// For the table to fall back on: a linear V, by fitted value iteration on states on and off the graph.
// The first are held to their exact values, and the others to the Bellman equation, so it also values what
// the graph never shows. Out of time, it returns the fit so far.
GreedyPolicy fit_fallback(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                          const ir::Scope& ignored, const ir::Budget& budget);

}  // namespace fmdp::solver
