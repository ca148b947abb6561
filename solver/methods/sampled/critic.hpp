// A linear estimate of a policy's value. The mean of a linear function over next states is known exactly, so
// it can take chance out of a return without adding any bias.
#pragma once

#include "solver/methods/sampled/workbench.hpp"

namespace fmdp::solver {

class Critic {
 public:
  struct Step {
    int steps_left;
    double reward;
    double value;       // Of the state.
    double next_value;  // Its mean over the next states.
  };
  struct Episode {
    std::vector<Step> steps;
    std::vector<double> features;  // Of each step's state.
  };

  explicit Critic(const Workbench& bench);

  // Adds the step of the look-ahead's action in hand. A terminal state is the last.
  void record(const ir::State& state, int steps_left, const Lookahead& lookahead, double reward,
              Episode& episode) const;
  // For each step, its λ-return less the state's value.
  std::vector<double> advantages(const Episode& episode, double lambda) const;
  void fit(const Episode& episode);

 private:
  std::size_t stage(int steps_left) const { return levels_.size() > 1 ? steps_left : 0; }
  double value(std::span<const double> features, int steps_left) const;

  const Workbench* bench_;
  std::vector<double> weights_;
  std::vector<double> centre_;  // The mean features, about which the weights turn.
  double at_centre_ = 0;
  std::vector<double> levels_;  // The value there, by steps left.
  std::vector<double> counts_;
  double examples_ = 0;
};

}  // namespace fmdp::solver
