// `--method exact`: dynamic programming over the reachable states.
#pragma once

#include "solver/policy/solution.hpp"
#include "solver/tabular/graph_values.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

// Two ways to the optimum, each of which throws Fault::limit where it does not fit, and fills in the
// certificate.
class ExactSolver {
 public:
  ExactSolver(const ir::Model& model, const SolveOptions& options);

  // From now on, states that differ only in what can no longer matter are one. False if there are none such.
  bool merge_states(const ir::Budget& budget);
  // Lists every state that can be reached. Unless they are few, it merges them first.
  Solution list(const ExactLimits& limits, const ir::Budget& budget);
  // Lists only those that an optimal policy reaches. For a horizon or a discount.
  Solution search(const ExactLimits& limits, const ir::Budget& budget) const;

 private:
  StateGraph explore_all(const ExactLimits& limits, const ir::Budget& budget);
  Solution conclude(const StateGraph& graph, const GraphValues& values, TablePolicy table,
                    const ir::Budget& budget) const;

  const ir::Model& model_;
  SolveOptions options_;
  Relevance relevance_;
  bool has_sought_contexts_ = false;
};

struct WrittenTable {
  TablePolicy table;
  bool pruned = false;  // It was too large, and has only what its own policy reaches.
};

// Keeps all that has a value where that is small, and otherwise each state for the steps left with which some
// policy can reach it. Beyond `most_entries`, or the budget, it prunes. The values were dear, so that goes on
// for a moment after the budget has expired.
WrittenTable write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                         double most_entries, const ir::Budget& budget);
// Only what its own policy reaches.
TablePolicy write_own_path(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                           const ir::Budget& budget);

// For the table to fall back on: a linear V, by fitted value iteration on states on and off the graph.
// The first are held to their exact values, and the others to the Bellman equation, so it also values what
// the graph never shows. Out of time, it returns the fit so far.
GreedyPolicy fit_fallback(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                          const ir::Scope& ignored, const ir::Budget& budget);

}  // namespace fmdp::solver
