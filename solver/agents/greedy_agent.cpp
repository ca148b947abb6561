#include "solver/agents/greedy_agent.hpp"

#include "solver/agents/mcts.hpp"
#include "solver/dynamics/state_functions.hpp"

namespace fmdp::solver {
namespace {

class GreedyAgent final : public Agent {
 public:
  GreedyAgent(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& budget)
      : model_(model),
        policy_(policy),
        program_(compile_greedy(model, policy, budget)),
        lookahead_(model, program_),
        search_(model, policy, lookahead_) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    if (policy_.search_work == 0) return lookahead_.choose(policy_, state, steps(steps_left)).action;
    return searched_ = search_.decide(state, steps(steps_left)).action;
  }

  // A network values what follows a state, so the state's own value is its best score.
  std::optional<double> value(const ir::State& state, int steps_left) override {
    if (policy_.mlp.width != 0) return lookahead_.choose(policy_, state, steps(steps_left)).score;
    if (!features_) features_.emplace(model_, policy_.pool, policy_.features);
    features_->set_state(state);
    double sum = 0;
    for (std::size_t i = 0; i < policy_.weights.size(); ++i) sum += policy_.weights[i] * (*features_)[i];
    return sum;
  }

  Decision decide(const ir::State& state, int steps_left) override {
    if (policy_.mlp.width == 0 || policy_.search_work != 0) return Agent::decide(state, steps_left);
    const Lookahead::Candidate& best = lookahead_.choose(policy_, state, steps(steps_left));
    return {best.action, best.score};
  }

 private:
  int steps(int steps_left) const {
    const int horizon = model_.objective.horizon.value_or(0);
    return steps_left <= 0 ? horizon : std::min(steps_left, horizon);
  }

  const ir::Model& model_;
  const GreedyPolicy& policy_;
  GreedyProgram program_;
  Lookahead lookahead_;
  Mcts search_;
  ir::Action searched_;
  std::optional<StateFunctions> features_;
};

}  // namespace

std::unique_ptr<Agent> make_greedy_agent(const ir::Model& model, const GreedyPolicy& policy,
                                         const ir::Budget& budget) {
  return std::make_unique<GreedyAgent>(model, policy, budget);
}

}  // namespace fmdp::solver
