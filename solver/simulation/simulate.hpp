// Estimates a policy's return under the model's own discount and horizon.
#pragma once

#include <cstdint>
#include <vector>

#include "ir/budget.hpp"
#include "solver/numeric/statistics.hpp"
#include "solver/policy/policy.hpp"

namespace fmdp::solver {

struct SimulationOptions {
  std::size_t episodes = 1000;
  std::uint64_t seed = 0;  // Episode i meets the same random numbers under every policy.
  std::size_t first_episode = 0;
  int threads = 1;
  ir::Budget budget;  // When it expires, the result holds the episodes before the first unfinished one.
  // Without a horizon, an episode stops once the discount has shrunk to this.
  double cutoff = 1e-6;
  // Where it is set, the episodes earn its rewards. It is otherwise the same model, and the agent never sees
  // it.
  const ir::Model* scoring = nullptr;
};

struct Simulation {
  std::vector<double> returns;
  double mean = 0;
  double standard_error = 0;
  int steps = 0;  // Per episode.
  double seconds = 0;
  double decision_seconds = 0;  // Mean per step.
};

Simulation simulate(const ir::Model& model, const Policy& policy, const SimulationOptions& options);

constexpr double errors_beyond_doubt = 4;  // Standard errors that chance gives once in 30,000 times.

// How far the mean of some episodes lies above a proved upper bound, where that is more than chance and their
// cutting off explain; otherwise 0. The policy then loses at least about that much to events that they
// missed.
double unseen_loss(const ir::Model& model, const Estimate& sample, std::size_t episodes, double cutoff,
                   double upper);

}  // namespace fmdp::solver
