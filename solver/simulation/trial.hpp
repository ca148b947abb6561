// Trials: short runs of episodes on common random numbers, by which policies are compared.
#pragma once

#include <vector>

#include "solver/policy/solution.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::solver {

struct SampleSize {
  double seconds = 0;  // On one core.
  std::size_t fewest = 0;
  std::size_t most = 0;
};

// Of one episode on one core, by an estimate from sizes alone.
double episode_seconds(const ir::Model& model, const Policy& policy, double cutoff);

// How many episodes to play. It follows from sizes alone, so that it is the same on every machine. Without a
// time limit it is 0 where even the fewest would take many minutes.
std::size_t episode_count(const ir::Model& model, const Policy& policy, const SimulationOptions& run,
                          const SampleSize& size);

// Without a horizon, a trial's episodes end once the discount has shrunk to this.
constexpr double trial_cutoff = 1e-2;
constexpr std::size_t fewest_trial_episodes = 32;  // Enough for a standard error.

// The returns of about `seconds` of episodes, which are the same ones for every policy.
std::vector<double> play_trial(const ir::Model& model, const Policy& policy, double seconds,
                               const SolveOptions& options);

}  // namespace fmdp::solver
