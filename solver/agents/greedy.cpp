#include "solver/agents/greedy.hpp"

#include <algorithm>

#include "ir/actions.hpp"

namespace fmdp::solver {

Moves list_moves(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& budget) {
  Moves listed;
  ir::ActionSearch search(model, budget);
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::VarId id = model.action_variable(i);
    if (std::ranges::binary_search(policy.idle_actions, id)) {
      search.freeze(id);
      continue;
    }
    for (ir::Value value = 0; value < model.domain(id).size; ++value) {
      if (value != model.variable(id).default_value && search.may_allow({id, value}))
        listed.moves.push_back({id, value});
    }
  }
  constexpr std::size_t always_listed = 72, listed_per_move = 3;  // Scoring so few is cheap, and exact.
  listed.actions = search.list(std::max(always_listed, listed_per_move * listed.moves.size()));
  return listed;
}

double discounted_steps_left(const ir::Model& model, double discount, int steps) {
  if (!model.objective.horizon) return 1 / (1 - discount);
  if (discount == 1) return steps;
  // By squaring, as `pow` differs between libraries.
  double power = 1;
  double square = discount;
  for (int rest = steps; rest > 0; rest /= 2, square *= square) power *= rest % 2 == 1 ? square : 1;
  return (1 - power) / (1 - discount);
}

void append_clock(const Mlp& mlp, const ir::Objective& objective, int steps,
                  std::vector<SparseEntry>& inputs) {
  const auto bias = static_cast<std::uint32_t>(MlpLayout(mlp).bias_row);
  // The share of the horizon, and an input that tells the last steps apart. Stored policies rely on both.
  constexpr double ending_height = 8, ending_width = 3;
  if (objective.horizon) {
    inputs.push_back({bias - 2, static_cast<float>(2.0 * steps / *objective.horizon - 1)});
    inputs.push_back({bias - 1, static_cast<float>(ending_height / (ending_width + steps))});
  }
  inputs.push_back({bias, 1});
}

}  // namespace fmdp::solver
