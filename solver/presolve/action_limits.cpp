#include "solver/presolve/action_limits.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace fmdp::solver {
namespace {

// For a sum of terms that are never negative, and at least 1 wherever their action is taken.
std::optional<ActionLimit> as_action_limit(const ir::Model& model, ir::ExprId constraint) {
  const ir::ExprPool& pool = model.pool;
  const ir::Op op = pool.op(constraint);
  if (op != ir::Op::less_equal && op != ir::Op::equal) return std::nullopt;
  const bool reversed = op == ir::Op::equal && pool.op(pool.operands(constraint)[0]) != ir::Op::add;
  const double room = pool.range(pool.operands(constraint)[reversed ? 0 : 1]).high;
  ActionLimit limit;
  for (std::vector<ir::ExprId> open{pool.operands(constraint)[reversed ? 1 : 0]}; !open.empty();) {
    ir::ExprId term = open.back();
    open.pop_back();
    if (!(pool.range(term).low >= 0) || open.size() + limit.actions.size() > pool.size()) return std::nullopt;
    const std::span<const ir::ExprId> parts = pool.operands(term);
    if (pool.op(term) == ir::Op::add) open.insert(open.end(), parts.begin(), parts.end());
    if (pool.op(term) == ir::Op::multiply && parts.size() == 2) {
      const std::size_t weight = pool.is_constant(parts[0]) ? 0 : 1;
      if (pool.range(parts[weight]).low >= 1) term = parts[1 - weight];
    }
    if (pool.op(term) != ir::Op::variable) continue;
    const ir::VarId id = pool.variable_of(term);
    if (model.is_action(id) && model.domain(id).lowest == 0 && model.variable(id).default_value == 0)
      limit.actions.push_back(id);
  }
  std::ranges::sort(limit.actions);
  limit.actions.erase(std::unique(limit.actions.begin(), limit.actions.end()), limit.actions.end());
  if (!(room >= 0 && room < static_cast<double>(limit.actions.size()))) return std::nullopt;
  limit.most = static_cast<std::size_t>(room);
  return limit;
}

}  // namespace

std::vector<ActionLimit> find_action_limits(const ir::Model& model) {
  std::vector<ActionLimit> limits;
  if (model.concurrency) {
    ActionLimit& all = limits.emplace_back(ActionLimit{{}, static_cast<std::size_t>(*model.concurrency)});
    for (std::size_t i = 0; i < model.action_count; ++i) all.actions.push_back(model.action_variable(i));
  }
  for (const ir::Term& constraint : model.constraints) {
    if (std::optional<ActionLimit> limit = as_action_limit(model, constraint.expr))
      limits.push_back(std::move(*limit));
  }
  std::erase_if(limits, [](const ActionLimit& limit) { return limit.actions.size() <= limit.most; });
  std::ranges::stable_sort(limits, {}, [](const ActionLimit& limit) {
    return static_cast<double>(limit.most) / static_cast<double>(limit.actions.size());
  });
  std::vector<bool> is_taken(model.variables.size());
  for (ActionLimit& limit : limits) {
    std::erase_if(limit.actions, [&](ir::VarId id) { return is_taken[ir::index(id)]; });
    if (limit.actions.size() <= limit.most) limit.actions.clear();
    for (const ir::VarId id : limit.actions) is_taken[ir::index(id)] = true;
  }
  std::erase_if(limits, [](const ActionLimit& limit) { return limit.actions.empty(); });
  return limits;
}

}  // namespace fmdp::solver
