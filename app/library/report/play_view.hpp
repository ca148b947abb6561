// The parts of the report that run the policy. Where that fails or runs out of time, they say why instead.
#pragma once

#include <string>

#include "app/library/data/data.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::app {

// The distribution of the policy's return, beside that of doing nothing.
std::string returns_view(const PolicyData& policy, const solver::SimulationOptions& options);

// One episode, step by step: how a policy that has no rules behaves.
std::string episode_view(const PolicyData& policy, const solver::SimulationOptions& options);

}  // namespace fmdp::app
