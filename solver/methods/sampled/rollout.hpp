// Episodes for learning: mostly greedy, and sometimes random.
#pragma once

#include <vector>

#include "solver/agents/lookahead.hpp"

namespace fmdp::solver {

struct Visit {
  ir::State state;
  int steps_left = 0;
  double best_score = 0;
  bool explored = false;  // The action taken was not the greedy one.
  // Of the action taken.
  double reward = 0;
  double score = 0;
  std::vector<SparseEntry> expected_features;  // Those that are not 0.
};

constexpr int longest_rollout = 400;  // A round of episodes is held in memory.

struct EpisodePlan {
  std::optional<ir::State> start;  // Otherwise drawn from the initial distribution.
  int steps = 0;                   // That are left. At most `longest_rollout` of them are played.
  double exploration = 0;          // The chance of a random action.
  ir::Random random;
  std::int64_t age = 0;  // The steps that it took to reach the start.
};

// The steps of an episode for learning, which may end before an infinite one has faded.
int learning_steps(const ir::Model& model, double discount);

class Rollout {
 public:
  Rollout(const ir::Model& model, const GreedyProgram& program, const StepProgram& start)
      : lookahead_(model, program), start_(model, start) {}

  std::vector<Visit> play(const GreedyPolicy& policy, EpisodePlan plan, const ir::Budget& budget);
  Lookahead& lookahead() { return lookahead_; }

 private:
  const Lookahead::Candidate& random_candidate(ir::Random& random);

  Lookahead lookahead_;
  Dynamics start_;
  std::vector<const Lookahead::Candidate*> distinct_;
  std::vector<SparseEntry> features_;
};

}  // namespace fmdp::solver
