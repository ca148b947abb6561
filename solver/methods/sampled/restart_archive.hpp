// Remembers a state for each kind of progress: a value of a variable, or a number of conditions met in one of
// the reward's conjunctions. Restarting from the rare ones leads to goals that random actions never find.
#pragma once

#include <vector>

#include "solver/dynamics/state_functions.hpp"
#include "solver/methods/sampled/rollout.hpp"

namespace fmdp::solver {

class RestartArchive {
 public:
  RestartArchive(const ir::Model& model, const ir::Scope& variables, const ir::Budget& budget);

  // `age` is that of the episode's plan.
  void record(const std::vector<Visit>& episode, std::int64_t age, ir::Random& random);
  // Sets the plan's start, age and steps, where anything has been recorded.
  void restart(EpisodePlan& plan) const;
  // What it holds once every landmark has been seen.
  double bytes() const { return sizeof(ir::Value) * static_cast<double>(state_count_ * landmarks_.size()); }

 private:
  struct Landmark {
    double visits = 0;
    ir::State state;
    std::int64_t age = 0;
  };

  void arrive(std::size_t landmark, const ir::State& state, std::int64_t age, ir::Random& random);

  std::optional<int> horizon_;
  std::size_t state_count_;
  ir::Scope variables_;
  std::optional<StateFunctions> counts_;
  std::vector<double> last_counts_;
  std::vector<std::size_t> first_landmark_;  // Of each variable, and then of each count.
  std::vector<Landmark> landmarks_;
};

}  // namespace fmdp::solver
