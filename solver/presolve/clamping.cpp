#include "solver/presolve/clamping.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "ir/evaluate.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {
namespace {

ir::ExprId clamped(const ir::Model& model, ir::ExprPool& pool, ir::ExprId expr, const ir::Scope& scope) {
  const std::vector<double> table = ir::tabulate(model, pool, {&expr, 1}, scope)[0];
  if (!std::ranges::all_of(table, [](double entry) { return std::isfinite(entry); })) return expr;
  const auto [low, high] = std::ranges::minmax(table);
  if (high < pool.range(expr).high) expr = pool.make(ir::Op::minimum, {expr, pool.constant(high)});
  if (low > pool.range(expr).low) expr = pool.make(ir::Op::maximum, {expr, pool.constant(low)});
  return expr;
}

}  // namespace

ir::ExprId with_clamped_sums(const ir::Model& model, ir::ExprPool& pool, ir::ExprId expr) {
  constexpr double most_entries = 64;  // Of a table, and there is one for each group of terms.
  const std::vector<ir::ExprId> order = pool.reachable({&expr, 1});
  std::vector<ir::ExprId> rebuilt(order.size());
  std::vector<std::optional<ir::Scope>> scopes(order.size(), ir::Scope());  // Nothing where it is wide.
  for (std::size_t i = 0; i < order.size(); ++i) {
    pool.poll(i);
    const ir::Op op = pool.op(order[i]);
    if (op == ir::Op::variable) scopes[i] = {pool.variable_of(order[i])};
    std::vector<ir::ExprId> parts;
    std::map<ir::Scope, std::vector<ir::ExprId>> groups;
    for (const ir::ExprId part : pool.operands(order[i])) {
      const std::size_t at = ir::position_in(order, part);
      (op == ir::Op::add && scopes[at] ? groups[*scopes[at]] : parts).push_back(rebuilt[at]);
      scopes[i] =
          scopes[i] && scopes[at] ? std::optional(scope_union(*scopes[i], *scopes[at])) : std::nullopt;
      if (scopes[i] && ir::table_size(model, *scopes[i]) > most_entries) scopes[i].reset();
    }
    for (const auto& [scope, terms] : groups)
      parts.push_back(terms.size() == 1 ? terms[0] : clamped(model, pool, pool.make(op, terms), scope));
    rebuilt[i] = parts.empty() ? order[i] : pool.make(op, parts);
  }
  return rebuilt.back();
}

}  // namespace fmdp::solver
