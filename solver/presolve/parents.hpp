// The arcs of the DBN, between state variables alone.
#pragma once

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::solver {

// For each state variable, those that its next value depends on, in this step or in the next.
std::vector<ir::Scope> parents_in_dbn(const ir::Model& model, const ir::Budget& budget);

}  // namespace fmdp::solver
