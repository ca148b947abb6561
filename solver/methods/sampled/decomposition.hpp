// Gives each variable a value function of its own, as a modeller does who splits a problem into parts.
//
// It is value iteration on one variable at a time. The others take values from the policy's own episodes, and
// their value functions price what the parts share. A backup of one state at each value of a variable shows
// that variable's marginal values with none of the noise of a return. Under a horizon, each step has its own.
#pragma once

#include "solver/methods/sampled/workbench.hpp"

namespace fmdp::solver {

class Decomposition final : public Learner {
 public:
  explicit Decomposition(Workbench& bench);
  void learn(const ir::Budget& budget) override;
  GreedyPolicy policy() const override;

 private:
  bool back_up_part(const UnaryBasis::Part& part, const ir::State& state, int steps_left, double value,
                    std::vector<double>& values);
  void back_up(const ir::State& state, int steps_left, const ir::Budget& budget);
  void learn_stages(const std::vector<Visit>& episode, const ir::Budget& budget);
  void learn_one_row(const std::vector<Visit>& episode, const ir::Budget& budget);

  Workbench& bench_;
  ir::Random random_;
  GreedyPolicy policy_;
  std::vector<double> growth_;  // Of the last backup: its weights, less those that it used.
  // With stages, the mean growth in each; otherwise the mean of the recent weights.
  std::vector<double> means_;
  ir::State varied_;
  double passes_ = 0;
};

}  // namespace fmdp::solver
