// The decision of a GreedyPolicy that `is_plain`: it scores each action afresh, and prepares no tables.
// Stored policies rely on its arithmetic and on its order of moves.
#pragma once

#include <optional>
#include <vector>

#include "ir/actions.hpp"
#include "solver/agents/greedy.hpp"
#include "solver/dynamics/dynamics.hpp"

namespace fmdp::solver {

constexpr int climbing_rounds = 3;  // Each scores every move, so this bounds the cost of a decision.

// What a GreedyPolicy computes, apart from its weights. The C export prints the same.
struct PlainProgram : Moves {
  StepProgram step;
  ir::Budget budget;  // Of the searches for a first legal action.
};

PlainProgram compile_plain(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& budget);

class PlainLookahead {
 public:
  PlainLookahead(const ir::Model& model, const PlainProgram& program);

  // `steps_left` counts this step, and is ignored without a horizon. Throws where no action is legal.
  const Candidate& choose(const GreedyPolicy& policy, const ir::State& state, int steps_left);
  // Scores one more legal action in the state of the last choice.
  const Candidate& take(const ir::Action& action) {
    score(action);
    return candidates_[scored_ - 1];
  }
  // All that the last choice scored.
  std::span<const Candidate> candidates() const { return std::span(candidates_).first(scored_); }
  // As in Lookahead.
  static double reward_of(const Candidate& candidate) { return candidate.reward; }
  static bool is_terminal() { return false; }
  // Returns the chance of what it drew.
  double sample(const ir::State& state, const ir::Action& action, ir::Random& random, ir::State& next) {
    dynamics_.set_state(state);
    dynamics_.apply(action);
    return dynamics_.sample(random, next);
  }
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
  const PlainProgram* program_;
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
