#include "solver/presolve/absorbing.hpp"

#include <set>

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

// The candidates are the conditions that the rewards test, and the parts of the short ones.
ir::ExprId find_absorbing(const ir::Model& model, ir::ExprPool& pool) {
  constexpr std::size_t most_candidates = 8;  // Each is a pass over the model.
  const ir::ExprId terminal = find_terminal(model, pool);
  if (terminal != ir::ExprPool::zero) return terminal;
  std::set<ir::ExprId> open;
  for (const ir::Term& reward : model.rewards) open.insert(reward.expr);
  for (std::size_t tried = 0; !open.empty() && tried < most_candidates;) {
    const ir::ExprId id = open.extract(std::prev(open.end())).value();
    const bool is_test = pool.op(id) != ir::Op::logical_not && pool.range(id).is_boolean();
    const ir::Scope scope = is_test ? pool.scope(id) : ir::Scope();
    const bool is_candidate = !scope.empty() && model.is_state(scope.back());
    for (const ir::ExprId part : pool.operands(id)) {
      if (!is_candidate || pool.operands(id).size() <= most_candidates / 2) open.insert(part);
    }
    if (!is_candidate) continue;
    ++tried;
    for (const ir::ExprId condition : {id, pool.logical_not(id)}) {
      if (absorbs(model, pool, condition)) return condition;
    }
  }
  return ir::ExprPool::zero;
}

}  // namespace fmdp::solver
