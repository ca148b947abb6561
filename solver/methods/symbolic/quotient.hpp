// For averages and totals, where value iteration proves little: the coarsest partition of the states in which
// those of a block have the same rewards and the same chances of each block (Givan, Dean & Greig 2003). It is
// refined as a diagram, and the blocks are then solved as a table.
#pragma once

#include "solver/methods/symbolic/diagram_model.hpp"
#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// Throws Fault::limit where the blocks are too many.
Solution solve_quotient(DiagramModel& model, const ir::Budget& budget);

}  // namespace fmdp::solver
