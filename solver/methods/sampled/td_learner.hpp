// Learns an MLP for W, the value of a distribution over next states, by TD(λ) with replay, on episodes of
// its own greedy policy. Its schedule counts steps, not seconds, so it may be stopped at any time.
#pragma once

#include "solver/methods/sampled/restart_archive.hpp"
#include "solver/methods/sampled/rollout.hpp"
#include "solver/numeric/mlp_trainer.hpp"
#include "solver/policy/solution.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

class TdLearner {
 public:
  TdLearner(const ir::Model& model, const Relevance& relevance, const SolveOptions& options);

  // Learns until `steps` steps have been played in all. False if the budget ran out first, which
  // throws before any step has been played.
  bool learn_until(double steps, const ir::Budget& budget);
  double steps() const { return steps_; }
  // The average of the recent MLPs, which is steadier than any one of them.
  GreedyPolicy policy() const;
  // What such a policy expects at the start, unless that is random.
  std::optional<double> initial_value(const GreedyPolicy& policy);

 private:
  struct Example {
    std::vector<SparseEntry> inputs;
    double target;
    double discounted_steps_left;
  };

  std::vector<EpisodePlan> plan_round();
  std::vector<std::vector<Visit>> play_round(const std::vector<EpisodePlan>& plans, const ir::Budget& budget);
  void remember(std::vector<Visit>& episode);
  void follow_scale();
  void fit(std::size_t fresh_examples, const ir::Budget& budget);

  const ir::Model& model_;
  int threads_;
  ir::Random random_;
  GreedyPolicy policy_;
  GreedyProgram program_;
  std::vector<Rollout> rollouts_;  // One per worker.
  RestartArchive archive_;
  MlpTrainer fit_;
  Mlp average_;
  double average_rate_ = 0;
  std::vector<Example> examples_;  // A ring.
  double window_bytes_ = 0;
  std::size_t oldest_ = 0;
  double steps_ = 0;
  double rounds_ = 0;
};

}  // namespace fmdp::solver
