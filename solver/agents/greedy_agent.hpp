// Plays a GreedyPolicy.
#pragma once

#include "solver/agents/agent.hpp"

namespace fmdp::solver {

std::unique_ptr<Agent> make_greedy_agent(const ir::Model& model, const GreedyPolicy& policy,
                                         const ir::Budget& budget);

}  // namespace fmdp::solver
