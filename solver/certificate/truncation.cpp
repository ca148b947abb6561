#include "solver/certificate/truncation.hpp"

#include "ir/assumption.hpp"
#include "ir/expectation.hpp"
#include "ir/proof/reachability.hpp"
#include "solver/presolve/absorbing.hpp"
#include "solver/presolve/reward_range.hpp"

namespace fmdp::solver {
namespace {

// `pool` is a copy of the model's. `ends` holds in the steps that lead to the end.
bool earns_only_by_ending(const ir::Model& model, ir::ExprPool pool, ir::ExprId ends,
                          const ir::Budget& budget) {
  constexpr double effort = 2e8;
  pool.watch(budget, "bounding the total");
  std::vector<ir::ExprId> gains;
  gains.reserve(model.rewards.size());
  for (const ir::Term& reward : model.rewards)
    gains.push_back(pool.make(ir::Op::less, {ir::ExprPool::zero, reward.expr}));
  const ir::ExprId earns_before =
      pool.make(ir::Op::all, {pool.make(ir::Op::any, std::move(gains)), pool.logical_not(ends)});
  return !ir::may_happen(model, pool, {&earns_before, 1}, {}, effort, budget)[0];
}

double least_chance_of_ending(const ir::Model& model, ir::ExprId ended, ir::ExprId ends,
                              const ir::Budget& budget) {
  ir::Model running = model;
  ir::replace_in_step(running, ir::implied_by(running.pool, running.pool.logical_not(ended)));
  ir::ExprPool pool = running.working_pool(budget, "bounding the total");
  return std::max(pool.range(ir::Expectation(running, running.transition, pool, budget).of(ends)).low, 0.0);
}

}  // namespace

bool earns_only_once(const ir::Model& model, const ir::Budget& budget) {
  ir::ExprPool pool = model.working_pool(budget, "bounding the return");
  const ir::ExprId ended = find_absorbing(model, pool);
  if (ended == ir::ExprPool::zero) return false;
  const ir::ExprId ends = ir::in_next_state(model, pool, ended);
  return earns_only_by_ending(model, std::move(pool), ends, budget);
}

std::optional<Truncation> truncate(const ir::Model& model, int steps, const ir::Budget& budget) {
  Truncation cut{model};
  cut.model.objective = {1, steps};
  const double most = tight_reward_range(model).high;
  if (most <= 0) return cut;

  ir::ExprPool& pool = cut.model.pool;
  const ir::ExprId ended = find_absorbing(model, pool);
  const ir::ExprId ends = ir::in_next_state(model, pool, ended);
  constexpr double rounding = 1e-9;
  cut.prize = (1 + rounding) * most;
  if (!earns_only_by_ending(model, pool, ends, budget))
    cut.prize /= least_chance_of_ending(cut.model, ended, ends, budget);
  if (!std::isfinite(cut.prize)) return std::nullopt;
  cut.model.rewards.push_back(
      {pool.choose(ended, ir::ExprPool::zero, pool.multiply(pool.constant(-cut.prize), ends))});
  return cut;
}

}  // namespace fmdp::solver
