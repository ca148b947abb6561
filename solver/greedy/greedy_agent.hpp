// Plays a GreedyPolicy.
#pragma once

#include "solver/policy/agent.hpp"

namespace fmdp::solver {

std::unique_ptr<Agent> make_greedy_agent(const ir::Model& model, const GreedyPolicy& policy);

}  // namespace fmdp::solver
