// Trials: short runs of episodes on common random numbers, by which policies are compared.
#pragma once

#include <algorithm>

#include <vector>

#include "solver/policy/solution.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::solver {

struct SampleSize {
  double seconds = 0;  // On one core.
  std::size_t fewest = 0;
  std::size_t most = 0;

  std::size_t episodes_at(double seconds_each) const {
    return static_cast<std::size_t>(std::clamp<double>(seconds / seconds_each, fewest, most));
  }
};

// The steps of a few episodes of the run. Only under the total objective must it play them to know.
std::vector<int> typical_lengths(const ir::Model& model, const Policy& policy, const SimulationOptions& run);

// Of one episode on one core, by an estimate from sizes and lengths alone.
double episode_seconds(const ir::Model& model, const Policy& policy, const SimulationOptions& run);

// How many episodes to play. It follows from that, so that it is the same on every machine. Without a
// time limit it is 0 where even the fewest would take many minutes.
std::size_t episode_count(const ir::Model& model, const Policy& policy, const SimulationOptions& run,
                          const SampleSize& size);

// For the episodes of a trial; see episode_length.
constexpr double trial_cutoff = 1e-2;
constexpr std::size_t fewest_trial_episodes = 32;  // Enough for a standard error.

// The returns of about `seconds` of episodes, which are the same ones for every policy.
std::vector<double> play_trial(const ir::Model& model, const Policy& policy, double seconds,
                               const SolveOptions& options);

}  // namespace fmdp::solver
