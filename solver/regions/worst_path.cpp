#include "solver/regions/worst_path.hpp"

#include <algorithm>
#include <cmath>

#include "ir/possibility.hpp"
#include "solver/regions/blocks.hpp"

namespace fmdp::solver {
namespace {

// Its rewards are the most that each of the model's can lose.
ir::Model losses_of(const ir::Model& model, const ir::Budget& budget) {
  ir::Model losses = model;
  losses.pool.watch(budget, "finding the worst return");
  ir::Possibility most(model, model.transition, losses.pool, budget);
  for (ir::Term& reward : losses.rewards) reward.expr = most.of(losses.pool.negate(reward.expr));
  return losses;
}

// Chance, too, is a choice here.
double richest_path(const Region& region, int steps, double discount, const ir::Budget& budget) {
  const ChanceGraph& chance = region.chance;
  std::vector<double> rewards(region.edge_count(), -HUGE_VAL), best(region.state_count());
  for (std::size_t edge = 0; edge < rewards.size(); ++edge) {
    for (std::size_t choice = region.first_choice[edge]; choice < region.first_choice[edge + 1]; ++choice)
      rewards[edge] = std::max(rewards[edge], region.choices[choice].reward);
  }
  std::vector<double> values(1 + best.size() + chance.size());
  for (int left = 0;; ++left) {
    if (left % dear_per_check == 0) budget.check("finding the worst return");
    for (std::size_t node = 0; node < chance.size(); ++node) {
      double& value = values[1 + best.size() + node] = -HUGE_VAL;
      for (std::size_t arc = chance.first_arc[node]; arc < chance.first_arc[node + 1]; ++arc)
        value = std::max(value, values[chance.heads[arc]]);
    }
    if (left == steps) return values[region.start];
    for (std::size_t state = 0; state < best.size(); ++state) {
      best[state] = -HUGE_VAL;
      for (std::size_t edge = region.first_edge[state]; edge < region.first_edge[state + 1]; ++edge)
        best[state] = std::max(best[state], rewards[edge] + discount * values[region.targets[edge]]);
    }
    std::ranges::copy(best, values.begin() + 1);
  }
}

}  // namespace

double worst_path(const ir::Model& model, int steps, const SolveOptions& options) {
  const auto find = [&] {
    constexpr double rounding = 1e-9;  // Far more than the sums of an episode can lose.
    LocalModel local(losses_of(model, options.budget), options.presolve, options.budget);
    double loss = 0;
    const Blocks blocks = cut_into_blocks(local, options.budget);
    for (const auto& block : blocks.regions) {
      const auto [low, high] = std::ranges::minmax(block->choices, {}, &Region::Choice::reward);
      if (low.reward == 0 && high.reward == 0) continue;
      loss += richest_path(*block, steps, model.objective.discount, options.budget) +
              rounding * std::max(-low.reward, high.reward) * model.objective.discounted_steps(steps);
    }
    return -loss;
  };
  const double worst = within_limits(find).value_or(-HUGE_VAL);
  return std::isfinite(worst) ? worst : -HUGE_VAL;
}

}  // namespace fmdp::solver
