// Tunes the weights of a linear policy for its return, not for the accuracy of its values. A good rule is
// often a priority or a threshold, which such weights express though no linear function fits the values.
#pragma once

#include "solver/methods/sampled/critic.hpp"

namespace fmdp::solver {

class PolicyGradient final : public Learner {
 public:
  // It keeps the critic up to date. `heat` scales how widely it explores, and how far it steps.
  PolicyGradient(Workbench& bench, Critic& critic, const GreedyPolicy& start, double heat);
  void learn(const ir::Budget& budget) override;
  GreedyPolicy policy() const override;

 private:
  struct Sample {
    Critic::Episode episode;
    std::vector<double> gradient;
    double spread = 0;  // Of the candidates' scores, summed over the steps with a choice.
    double choices = 0;
    double products = 0, squares = 0;  // For the slope of advantages on scores.
  };
  Sample play(Rollout& rollout, EpisodePlan plan, const ir::Budget& budget) const;
  void ascend(const std::vector<double>& gradient);
  void shift(GreedyPolicy& policy, const std::vector<double>& by) const;

  Workbench& bench_;
  Critic& critic_;
  ir::Random random_;
  std::vector<double> start_;
  GreedyPolicy policy_;
  std::vector<double> shift_, mean_shift_, squares_;  // By feature. Every stage moves alike.
  double temperature_ = 0;                            // Of the softmax that explores; 0 until it is measured.
  double products_ = 0, score_squares_ = 0;
  double heat_;
  double rounds_ = 0;
};

}  // namespace fmdp::solver
