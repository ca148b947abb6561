// One greedy decision: scores legal actions by reward + discount * W(expected next features). A move is
// scored by how it differs from the action in hand, which mostly takes a few lookups.
#pragma once

#include "ir/actions.hpp"
#include "solver/agents/climb.hpp"
#include "solver/dynamics/step_sampler.hpp"

namespace fmdp::solver {

// Copies share their tables, and each serves one thread.
class Lookahead {
 public:
  Lookahead(const ir::Model& model, const GreedyProgram& program);

  // `steps_left` counts this step, and is ignored without a horizon. Throws where no action is legal.
  const Candidate& choose(const GreedyPolicy& policy, const ir::State& state, int steps_left);
  bool is_terminal() const { return climb_.rules.outputs()[GreedyProgram::terminal_rule] != 0; }
  // After a choice: it first, and then the other listed actions or those near it. Only its own reward is set.
  std::span<const Candidate> candidates();
  bool has_rival() const { return climb_.has_rival != 0; }  // The last of them differs by a whole group.

  // All below are about the action in hand: the chosen one, until `take` puts another legal one in its place.
  const Candidate& take(const ir::Action& action);
  std::span<const double> expected_features() const {
    return std::span(climb_.effects.outputs()).first(climb_.features);
  }
  double reward_of(const Candidate& candidate);
  // How a legal action differs, in the features and then in the parts of the reward.
  std::span<const TableEvaluator::Change> differences(const ir::Action& action);

  void prepare_to_sample();  // Before copying, so that the copies share those tables too.
  double sample(const ir::State& state, const ir::Action& action, ir::Random& random, ir::State& next);
  double work() const;  // So far, in rough nanoseconds that are the same on every machine.

 private:
  void find_first_action(const ir::State& state);
  void score_first_action(const GreedyPolicy& policy, int steps_after);
  void aim_at(const ir::Action& action);
  double reward() const;
  const Candidate& describe_action();
  void add_candidate(double score);

  const ir::Model* model_;
  const GreedyProgram* program_;
  Climb climb_;
  std::optional<ir::ActionSearch> search_;
  std::optional<StepSampler> sampler_;
  double offset_ = 0;  // From the climb's scores to true ones.
  Candidate in_hand_;
  std::vector<Candidate> candidates_;
  std::size_t candidate_count_ = 0;
  std::vector<std::int32_t> pairs_;
};

}  // namespace fmdp::solver
