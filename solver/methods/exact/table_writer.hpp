// Turns the values of a StateGraph into a policy's table.
#pragma once

#include "solver/tabular/graph_values.hpp"

namespace fmdp::solver {

struct WrittenTable {
  TablePolicy table;
  bool pruned = false;  // It was too large, and has only what its own policy reaches.
};

// Keeps all that has a value where that is small, and otherwise each state for the steps left with which some
// policy can reach it. Beyond `most_entries`, or the budget, it prunes. The values were dear, so that goes on
// for a moment after the budget has expired.
WrittenTable write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                         double most_entries, const ir::Budget& budget);

}  // namespace fmdp::solver
