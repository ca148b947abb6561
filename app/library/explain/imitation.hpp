// A small tree that stands in for a policy too large to read, and how well it does.
#pragma once

#include "app/library/explain/tree_policy.hpp"
#include "fmdp/simulate.hpp"
#include "solver/numeric/statistics.hpp"

namespace fmdp::app {

// Its figures come from episodes that played no part in fitting or choosing the trees.
struct Imitation {
  TreePolicy trees;
  double agreement = 0;       // The share of the policy's decisions in which they choose its whole action.
  std::size_t decisions = 0;  // That this is a share of.
  std::size_t episodes = 0;   // Behind each estimate; 0 where the trees could not be played.
  solver::Estimate earns, policy_earns;
  solver::Estimate gain;  // Of the trees over the policy, on common random numbers.
};

// `decisions` is the policy's sample 0. Of a few fits to it, it takes the one that earns most.
Imitation imitate(const PolicyData& policy, const Decisions& decisions,
                  const solver::SimulationOptions& options);
// The same for the command and Python. It throws fmdp::Error.
Imitation imitate(const Policy& policy, const SimulateOptions& options);

}  // namespace fmdp::app
