// Plays a decision list with one table lookup per distinct scope, instead of one test per rule.
#pragma once

#include "solver/agents/agent.hpp"

namespace fmdp::solver {

std::unique_ptr<Agent> make_list_agent(const ir::Model& model, const DecisionList& list,
                                       const ir::Budget& budget);

}  // namespace fmdp::solver
