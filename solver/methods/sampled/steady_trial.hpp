// Trials for the learners. They reuse the workbench's tables, and take much of the chance out of a return: a
// linear function of the next state has a known mean, so what it gains above that is luck.
#pragma once

#include "solver/methods/sampled/critic.hpp"

namespace fmdp::solver {

struct TrialLength {
  double work = HUGE_VAL;     // In rough seconds that are the same on every machine.
  double seconds = HUGE_VAL;  // By the clock.
  std::size_t fewest_episodes = 0;
};

// Every policy meets the same random numbers. It ends early with the budget. The critic learns from it.
std::vector<double> play_steady_trial(Workbench& bench, Critic& critic, const GreedyPolicy& policy,
                                      const TrialLength& length, const ir::Budget& budget);

}  // namespace fmdp::solver
