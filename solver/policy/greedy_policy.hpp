// Maximises reward + discount * W(E[features of the next state]), where W is linear in `weights`, or is a
// multilayer perceptron. With `search_work` it looks further ahead by MCTS, with W at the leaves.
#pragma once

#include "solver/numeric/mlp.hpp"
#include "solver/policy/traits.hpp"

namespace fmdp::solver {

struct GreedyPolicy {
  static constexpr std::size_t clock_inputs = 2;  // The MLP reads them after the features.

  ir::ExprPool pool;
  std::vector<ir::ExprId> features;  // Functions of the state, in `pool`.
  std::vector<double> weights;       // One per feature, or none beside an MLP.
  Mlp mlp;
  double reward_rate = 0;  // Added to the MLP's output for each discounted step that is left.
  ir::Scope idle_actions;  // Action variables that never help, and stay at their default.
  double discount = 1;
  std::uint32_t search_work = 0;  // The states that one decision may expand.

  PolicyTraits traits() const {
    constexpr double per_feature = 10, per_node = 4, per_action = 200;  // Of one look-ahead.
    const double scans = 1 + 2.0 * search_work;
    return {
        .name = "greedy",
        // An MLP reads the clock as a share of the horizon.
        .clock = mlp.width > 0 ? PolicyTraits::Clock::needs_own_horizon : PolicyTraits::Clock::any_horizon,
        .searches = search_work > 0,
        .cost = {per_feature * features.size() * scans, per_node * scans, per_action * scans}};
  }
};

}  // namespace fmdp::solver
