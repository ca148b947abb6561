#include "ir/assumption.hpp"

#include <algorithm>
#include <utility>

namespace fmdp::ir {

std::vector<ExprId> replace_nodes(ExprPool& pool, std::span<const ExprId> roots, const Replacements& known) {
  std::vector<ExprId> results(roots.begin(), roots.end());
  const std::vector<ExprId> order = pool.reachable(results);
  std::vector<ExprId> rebuilt(order.size());
  std::vector<ExprId> parts;
  for (std::size_t i = 0; i < order.size(); ++i) {
    pool.poll(i);
    if (const auto found = known.find(order[i]); found != known.end()) {
      rebuilt[i] = found->second;
      continue;
    }
    parts.clear();
    for (const ExprId part : pool.operands(order[i])) parts.push_back(rebuilt[position_in(order, part)]);
    rebuilt[i] =
        std::ranges::equal(parts, pool.operands(order[i])) ? order[i] : pool.make(pool.op(order[i]), parts);
  }
  for (ExprId& result : results) result = rebuilt[position_in(order, result)];
  return results;
}

void replace_in_step(Model& model, const Replacements& known) {
  std::vector<ExprId*> places;
  for (Draw& draw : model.transition) places.insert(places.end(), {&draw.distribution, &draw.invalid});
  for (Term& term : model.rewards) places.push_back(&term.expr);
  for (Term& term : model.constraints) places.push_back(&term.expr);
  std::vector<ExprId> roots(places.size());
  std::ranges::transform(places, roots.begin(), [](const ExprId* place) { return *place; });
  roots = replace_nodes(model.pool, roots, known);
  for (std::size_t i = 0; i < places.size(); ++i) *places[i] = roots[i];

  std::erase_if(model.rewards, [](const Term& term) { return term.expr == ExprPool::zero; });
  for (const Term& term : std::exchange(model.constraints, {})) {
    for (const ExprId part : conjuncts(model.pool, term.expr))
      model.constraints.push_back({part, term.origin});
  }
}

Replacements implied_by(ExprPool& pool, ExprId condition) {
  Replacements known;
  for (std::vector<std::pair<ExprId, bool>> open{{condition, true}}; !open.empty();) {
    const auto [id, holds] = open.back();
    open.pop_back();
    // A number that is true may be any but 0.
    if (pool.is_constant(id) || (holds && !pool.range(id).is_boolean())) continue;
    if (!known.emplace(id, holds ? ExprPool::one : ExprPool::zero).second) continue;
    const Op op = pool.op(id);
    if (op != Op::logical_not && op != (holds ? Op::all : Op::any)) continue;
    for (const ExprId part : pool.operands(id)) open.emplace_back(part, holds != (op == Op::logical_not));
  }
  return known;
}

}  // namespace fmdp::ir
