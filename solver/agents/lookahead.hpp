// One greedy decision: scores legal actions by reward + discount * W(expected next features).
#pragma once

#include <optional>
#include <vector>

#include "ir/actions.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "solver/policy/greedy_policy.hpp"

namespace fmdp::solver {

constexpr int climbing_rounds = 3;  // Each scores every move, so this bounds the cost of a decision.

// What a GreedyPolicy computes, apart from its weights. The C export prints the same.
struct GreedyProgram {
  StepProgram step;
  // Every setting of an action variable to a value other than its default, unless idle or never legal.
  std::vector<ir::Setting> moves;
  // The joint actions where they are few. Each legal one is scored, and the first best wins. Otherwise the
  // choice climbs from the first legal action: see `Lookahead::climb`.
  std::optional<std::vector<ir::Action>> actions;
  ir::Budget budget;  // Of the searches for a first legal action.
};

GreedyProgram compile_greedy(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& budget);

// The sum of the discount's powers over `steps`, as a policy's `reward_rate` counts them.
double discounted_steps_left(const ir::Model& model, double discount, int steps);

// The MLP's clock inputs and its bias, where `steps` remain. Without a horizon, only the bias.
void append_clock(const Mlp& mlp, const ir::Objective& objective, int steps,
                  std::vector<SparseEntry>& inputs);
// Sets `inputs` to the expected features that are not 0, under the action that was applied last.
void gather_features(const Dynamics& dynamics, std::vector<SparseEntry>& inputs);

class Lookahead {
 public:
  struct Candidate {
    ir::Action action;
    double reward = 0;
    double score = 0;
  };

  Lookahead(const ir::Model& model, const GreedyProgram& program);

  // `steps_left` counts this step, and is ignored without a horizon. Throws where no action is legal.
  const Candidate& choose(const GreedyPolicy& policy, const ir::State& state, int steps_left);
  // All that the last choice scored.
  std::span<const Candidate> candidates() const { return std::span(candidates_).first(scored_); }
  // Its state is that of the last choice.
  Dynamics& dynamics() { return dynamics_; }

 private:
  void prepare(const ir::State& state, int steps_after);
  double future_value();
  double mlp_value(const float* sums);
  void score(const ir::Action& action);
  void climb(const ir::State& state);
  bool make_move(const ir::Action& from, ir::Setting move);

  const ir::Model* model_;
  const GreedyProgram* program_;
  const GreedyPolicy* policy_ = nullptr;
  Dynamics dynamics_;
  std::optional<ir::ActionSearch> search_;
  std::vector<Candidate> candidates_;
  std::size_t scored_ = 0;
  std::size_t best_ = 0;

  bool is_last_step_ = false;
  double trend_ = 0;
  double default_future_ = 0;
  std::vector<float> default_sums_;
  std::vector<float> sums_;
  std::vector<SparseEntry> inputs_;
  std::vector<FeatureValue> changes_;
  Activations activations_{};
  ir::Action moved_;
  ir::Action trial_;
};

}  // namespace fmdp::solver
