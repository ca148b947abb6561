// Plays a GreedyPolicy.
#include "solver/agents/agent.hpp"

#include "solver/agents/lookahead.hpp"
#include "solver/agents/mcts.hpp"
#include "solver/agents/plain_lookahead.hpp"
#include "solver/dynamics/state_functions.hpp"

namespace fmdp::solver {
namespace {

template <class Program, class Chooser>
class GreedyAgent final : public Agent {
 public:
  GreedyAgent(const ir::Model& model, const GreedyPolicy& policy, Program program)
      : model_(model), policy_(policy), program_(std::move(program)), lookahead_(model, program_) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    const int steps = model_.objective.within_horizon(steps_left);
    if (policy_.search_work == 0) return lookahead_.choose(policy_, state, steps).action;
    return searched_ = search_by_mcts(model_, policy_, lookahead_, state, steps).action;
  }

  Decision decide(const ir::State& state, int steps_left) override {
    if (policy_.only_prices) return {act(state, steps_left)};
    if (policy_.mlp.width != 0 || policy_.has_stages()) {
      // It values what follows a state, so the state's own value is its best score.
      const Candidate& best = lookahead_.choose(policy_, state, model_.objective.within_horizon(steps_left));
      const double score = best.score;
      return {policy_.search_work == 0 ? best.action : act(state, steps_left), score};
    }
    if (!features_) features_.emplace(model_, policy_.pool, policy_.features);
    features_->set_state(state);
    double sum = 0;
    for (std::size_t i = 0; i < policy_.weights.size(); ++i) sum += policy_.weights[i] * (*features_)[i];
    return {act(state, steps_left), sum};
  }

  ActionValues action_values(const ir::State& state, int steps_left,
                             std::span<const ir::Action> actions) override {
    lookahead_.choose(policy_, state, model_.objective.within_horizon(steps_left));
    ActionValues values;
    for (const ir::Action& action : actions)
      values.emplace_back(lookahead_.is_terminal() ? 0 : lookahead_.take(action).score);
    return values;
  }

 private:
  const ir::Model& model_;
  const GreedyPolicy& policy_;
  Program program_;
  Chooser lookahead_;

  ir::Action searched_;
  std::optional<StateFunctions> features_;
};

}  // namespace

std::unique_ptr<Agent> agent_for(const ir::Model& model, const GreedyPolicy& policy,
                                 const ir::Budget& budget) {
  if (policy.is_plain) {
    return std::make_unique<GreedyAgent<PlainProgram, PlainLookahead>>(model, policy,
                                                                       compile_plain(model, policy, budget));
  }
  return std::make_unique<GreedyAgent<GreedyProgram, Lookahead>>(model, policy,
                                                                 GreedyProgram(model, policy, budget));
}

}  // namespace fmdp::solver
