#include "solver/certificate/truncation.hpp"

#include "ir/assumption.hpp"
#include "ir/expectation.hpp"
#include "solver/presolve/absorbing.hpp"
#include "solver/presolve/reward_range.hpp"

namespace fmdp::solver {
namespace {

// The least chance that a step ends the episode, or 1 if only the steps that do can earn anything.
double chance_behind_rewards(const ir::Model& model, ir::ExprId ended, ir::ExprId ends,
                             const ir::Budget& budget) {
  ir::Model running = model;
  ir::replace_in_step(running, ir::implied_by(running.pool, running.pool.logical_not(ended)));
  ir::ExprPool pool = running.working_pool(budget, "bounding the total");
  const double least = pool.range(ir::Expectation(running, running.transition, pool, budget).of(ends)).low;
  const ir::Replacements goes_on = ir::implied_by(running.pool, running.pool.logical_not(ends));
  for (ir::Term& reward : running.rewards)
    reward.expr = ir::replace_nodes(running.pool, {&reward.expr, 1}, goes_on)[0];
  return tight_reward_range(running).high <= 0 ? 1 : least;
}

}  // namespace

std::optional<Truncation> truncate(const ir::Model& model, int steps, const ir::Budget& budget) {
  Truncation cut{model};
  cut.model.objective = {1, steps};
  const double most = tight_reward_range(model).high;
  if (most <= 0) return cut;

  ir::ExprPool& pool = cut.model.pool;
  const ir::ExprId ended = find_absorbing(model, pool);
  const ir::ExprId ends = ir::in_next_state(model, pool, ended);
  constexpr double rounding = 1e-9;
  cut.prize = (1 + rounding) * most / std::max(chance_behind_rewards(cut.model, ended, ends, budget), 0.0);
  if (!std::isfinite(cut.prize)) return std::nullopt;
  cut.model.rewards.push_back(
      {pool.choose(ended, ir::ExprPool::zero, pool.multiply(pool.constant(-cut.prize), ends))});
  return cut;
}

}  // namespace fmdp::solver
