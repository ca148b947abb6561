// Estimating a return from episodes, under the model's own discount and horizon.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fmdp/policy.hpp"

namespace fmdp {

enum class Baseline { noop, random };

struct SimulateOptions {
  std::size_t episodes = 1000;
  std::uint64_t seed = 0;
  int threads = 0;  // 0 means every available core.
  Budget budget;    // When it runs out, the result holds the episodes that finished, if there are any.
};

struct Simulation {
  std::vector<double> returns;  // One per episode.
  double mean = 0;
  double standard_error = 0;
  double seconds = 0;
  double decision_seconds = 0;  // Mean per step.
};

// `model` may differ from the policy's own only in its discount and horizon.
Simulation simulate(const Model& model, const Policy& policy, const SimulateOptions& options = {});
Simulation simulate(const Model& model, Baseline baseline, const SimulateOptions& options = {});

}  // namespace fmdp
