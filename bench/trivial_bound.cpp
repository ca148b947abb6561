// Prints the trivial bound, horizon × largest reward. It climbs to a reward that some state and legal action
// attain, so it can only understate the bound, and with it the share that a certificate closes.
#include <cmath>
#include <iostream>

#include "frontend/compile.hpp"
#include "solver/agents/plain_lookahead.hpp"

namespace {

double largest_reward(const fmdp::ir::Model& model) {
  constexpr int restarts = 20;
  constexpr double seconds = 20;  // A model with a thousand actions would take an hour.
  const fmdp::solver::GreedyPolicy myopic;
  const fmdp::solver::PlainProgram program = compile_plain(model, myopic, {});
  fmdp::solver::PlainLookahead lookahead(model, program);
  const auto reward_in = [&](const fmdp::ir::State& state) {
    try {
      return lookahead.choose(myopic, state, 1).reward;
    } catch (const fmdp::ir::Error&) {
      return -HUGE_VAL;  // No action is legal there.
    }
  };
  fmdp::ir::Random random;
  double largest = -HUGE_VAL;
  const fmdp::ir::Budget budget(seconds);
  for (int restart = 0; restart < restarts && !budget.expired(); ++restart) {
    fmdp::ir::State state = model.initial_state().value_or(model.default_state());
    // A goal that needs many variables at once is a plateau's far corner, so one climb starts from there.
    for (std::size_t i = 0; restart == 1 && i < state.size(); ++i)
      state[i] = model.variables[i].domain.size - 1;
    double reached = reward_in(state);
    for (std::size_t move = 0; move < 50 * state.size() && !budget.expired(); ++move) {
      const std::size_t i = random.below(state.size());
      const fmdp::ir::Value before = state[i];
      state[i] = static_cast<fmdp::ir::Value>(random.below(model.variables[i].domain.size));
      const double reward = reward_in(state);
      if (reward < reached) state[i] = before;
      reached = std::max(reached, reward);
    }
    largest = std::max(largest, reached);
  }
  return largest;
}

}  // namespace

int main(int count, char** words) try {
  const fmdp::ir::Model model = fmdp::frontend::compile_files({words + 1, words + count}).model;
  std::cout << "{\"bound\": " << model.objective.horizon.value() * largest_reward(model) << "}\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
