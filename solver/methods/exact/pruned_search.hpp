// Heuristic search for where the states are too many to list (improved LAO*: Hansen & Zilberstein 2001). It
// starts each state at the upper bound that regions prove, and expands only what the best-looking policy
// reaches.
#pragma once

#include "solver/core/options.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

struct PrunedGraph {
  StateGraph graph;          // With only the choices of one policy, which is optimal up to `upper`.
  double upper = 0;          // Proved, on the optimal return.
  std::size_t searched = 0;  // Nodes.
};

// For a horizon or a discount. Throws Fault::limit where it cannot finish within the limits.
PrunedGraph search_from_start(const ir::Model& model, const Relevance& relevance, const ExactLimits& limits,
                              const SolveOptions& options);

}  // namespace fmdp::solver
