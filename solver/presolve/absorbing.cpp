#include "solver/presolve/absorbing.hpp"

#include <algorithm>

#include "ir/assumption.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

bool absorbs(const ir::Model& model, ir::ExprPool& pool, ir::ExprId condition) {
  const ir::Replacements known = ir::implied_by(pool, condition);
  std::vector<ir::ExprId> rewards;
  for (const ir::Term& reward : model.rewards) rewards.push_back(reward.expr);
  const ir::ExprId reward = pool.make(ir::Op::add, ir::replace_nodes(pool, rewards, known));
  if (!(pool.range(reward).high <= 0) ||
      ir::under_action(model, pool, {&reward, 1}, {})[0] != ir::ExprPool::zero)
    return false;

  const std::vector<ir::ExprId> cpds = ir::replace_nodes(pool, model.cpds(), known);
  ir::Replacements next_values;
  for (std::size_t i = 0; i < cpds.size(); ++i) {
    const ir::VarId id = model.transition[i].variable;
    if (!pool.is_distribution(cpds[i])) next_values[pool.variable(id, model.domain(id))] = cpds[i];
  }
  const ir::ExprId later = ir::in_next_state(model, pool, condition);
  return ir::replace_nodes(pool, ir::replace_nodes(pool, {&later, 1}, next_values), known)[0] ==
         ir::ExprPool::one;
}

}  // namespace

// The candidates are the conditions that the rewards test, the outermost first.
ir::ExprId find_absorbing(const ir::Model& model, ir::ExprPool& pool) {
  constexpr std::size_t most_candidates = 8;  // Each is a pass over the model.
  const ir::ExprId terminal = find_terminal(model, pool);
  if (terminal != ir::ExprPool::zero) return terminal;
  std::vector<ir::ExprId> nodes;
  for (const ir::Term& reward : model.rewards) nodes.push_back(reward.expr);
  nodes = pool.reachable(nodes);
  std::size_t tried = 0;
  for (auto node = nodes.rbegin(); node != nodes.rend() && tried < most_candidates; ++node) {
    if (pool.is_constant(*node) || !pool.range(*node).is_boolean()) continue;
    if (pool.op(*node) == ir::Op::logical_not || !model.is_state(pool.scope(*node).back())) continue;
    ++tried;
    for (const ir::ExprId condition : {*node, pool.logical_not(*node)}) {
      if (absorbs(model, pool, condition)) return condition;
    }
  }
  return ir::ExprPool::zero;
}

}  // namespace fmdp::solver
