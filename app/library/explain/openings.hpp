// The first steps of some episodes.
#pragma once

#include <functional>

#include "solver/simulation/simulate.hpp"

namespace fmdp::app {

using Steps = std::vector<solver::TracedStep>;

// Plays each episode for at most `most_steps`, while the policy plans for the whole of its objective.
void play_openings(const ir::Model& model, const solver::Policy& policy, int most_steps,
                   solver::SimulationOptions options, const std::function<void(const Steps&)>& take);

}  // namespace fmdp::app
