#include "solver/presolve/terminal.hpp"

#include <algorithm>
#include <map>

#include "ir/assumption.hpp"

namespace fmdp::solver {
namespace {

bool freezes_the_model(const ir::Model& model, ir::ExprPool& pool, ir::ExprId condition) {
  std::vector<ir::ExprId> pairs;  // Each expression, and then what it must come to.
  for (const ir::Draw& draw : model.transition) {
    pairs.insert(pairs.end(), {draw.invalid, ir::ExprPool::zero});
    if (model.variable(draw.variable).role != ir::Role::next) continue;
    pairs.push_back(draw.distribution);
    pairs.push_back(pool.variable(model.current(draw.variable), model.domain(draw.variable)));
  }
  for (const ir::Term& term : model.rewards) pairs.insert(pairs.end(), {term.expr, ir::ExprPool::zero});
  for (const ir::Term& term : model.constraints)
    pairs.insert(pairs.end(), {pool.truth(term.expr), ir::ExprPool::one});
  pairs = ir::replace_nodes(pool, pairs, ir::implied_by(pool, condition));
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    if (pairs[i] != pairs[i + 1]) return false;
  }
  return true;
}

// A disjunction may have been merged into others, so it is also tried case by case.
bool is_terminal(const ir::Model& model, ir::ExprPool& pool, ir::ExprId condition) {
  constexpr std::size_t most_cases = 16;  // Each is a pass over the model.
  if (freezes_the_model(model, pool, condition)) return true;
  const std::vector<ir::ExprId> cases(pool.operands(condition).begin(), pool.operands(condition).end());
  return pool.op(condition) == ir::Op::any && cases.size() <= most_cases &&
         std::ranges::all_of(cases, [&](ir::ExprId each) { return freezes_the_model(model, pool, each); });
}

// The candidate is the condition that most CPDs and rewards test first.
ir::ExprId infer_terminal(const ir::Model& model, ir::ExprPool& pool) {
  const std::vector<ir::ExprId> roots = model.cpds_and_rewards();
  std::map<ir::ExprId, std::size_t> tests;
  for (const ir::ExprId root : roots) {
    if (pool.op(root) == ir::Op::choose) ++tests[pool.operands(root)[0]];
  }
  if (tests.empty()) return ir::ExprPool::zero;
  const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
  const ir::ExprId tested = std::ranges::max_element(tests, fewer)->first;
  const ir::Scope scope = pool.scope(tested);
  if (scope.empty() || !model.is_state(scope.back())) return ir::ExprPool::zero;
  for (const ir::ExprId condition : {pool.truth(tested), pool.logical_not(tested)}) {
    if (is_terminal(model, pool, condition)) return condition;
  }
  return ir::ExprPool::zero;
}

}  // namespace

ir::ExprId find_terminal(const ir::Model& model, ir::ExprPool& pool) {
  const ir::ExprId inferred = infer_terminal(model, pool);
  return inferred != ir::ExprPool::zero ? inferred : model.terminal;
}

ir::Model before_terminal(const ir::Model& model, const ir::ExprPool& pool, ir::ExprId terminal,
                          const ir::Budget& budget) {
  ir::Model running = model;
  if (terminal == ir::ExprPool::zero) return running;
  running.pool.watch(budget, "leaving out the terminal states");
  const ir::ExprId copy = ir::copy_expressions(model, pool, {&terminal, 1}, running.pool)[0];
  ir::replace_in_step(running, ir::implied_by(running.pool, running.pool.logical_not(copy)));
  running.terminal = ir::ExprPool::zero;
  running.pool.unwatch();
  return running;
}

}  // namespace fmdp::solver
