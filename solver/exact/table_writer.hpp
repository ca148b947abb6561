// Turns the values of a StateGraph into a policy's table.
#pragma once

#include "solver/exact/graph_values.hpp"

namespace fmdp::solver {

// With `whole` it keeps every state and step that has a value, and otherwise those that the policy reaches.
// The values were dear, so it goes on for a moment after the budget has expired.
TablePolicy write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                        bool whole, const ir::Budget& budget);

}  // namespace fmdp::solver
