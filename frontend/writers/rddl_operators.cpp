#include "frontend/writers/rddl_operators.hpp"

#include <algorithm>
#include <cmath>

#include "ir/evaluate.hpp"

namespace fmdp::frontend::writers {
namespace {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

// Each operand against the later ones. Folding in pairs would double the text with every operand.
ExprId extremum_by_cases(ExprPool& pool, Op op, const std::vector<ExprId>& parts) {
  ExprId result = parts.back();
  for (std::size_t i = parts.size() - 1; i-- > 0;) {
    std::vector<ExprId> wins;
    for (std::size_t k = i + 1; k < parts.size(); ++k) {
      wins.push_back(
          pool.make(Op::less_equal, {parts[op == Op::minimum ? i : k], parts[op == Op::minimum ? k : i]}));
    }
    result = pool.choose(pool.make(Op::all, std::move(wins)), parts[i], result);
  }
  return result;
}

// A function of a count, however many variables that reads.
std::optional<ExprId> function_by_cases(ExprPool& pool, Op op, const std::vector<ExprId>& parts) {
  constexpr double most_cases = 64;
  const bool first_varies = !pool.is_constant(parts.front());
  if (first_varies && parts.size() == 2 && !pool.is_constant(parts.back())) return std::nullopt;
  const ExprId varying = first_varies ? parts.front() : parts.back();
  const ir::Range range = pool.range(varying);
  if (!range.integral || !(range.high - range.low < most_cases) || !(std::abs(range.low) < 1e15))
    return std::nullopt;
  std::optional<ExprId> chain;
  for (auto step = static_cast<int>(range.high - range.low); step >= 0; --step) {
    const ExprId number = pool.constant(range.low + step);
    std::vector<ExprId> fixed = parts;
    std::ranges::replace(fixed, varying, number);
    const ExprId result = pool.make(op, std::move(fixed));
    chain = pool.choose(pool.equal(varying, number), result, chain.value_or(result));
  }
  return chain;
}

// Reading an enumeration as a number takes a case per value anyway, so `x + 1 < 3` may as well list values.
bool compares_one_enumeration(const ir::Model& model, const ExprPool& pool, ExprId comparison) {
  const std::span<const ExprId> sides = pool.operands(comparison);
  if (pool.op(comparison) == Op::equal && pool.op(sides[0]) == Op::variable) return false;
  if (!pool.is_constant(sides[0]) && !pool.is_constant(sides[1])) return false;
  const ir::Scope scope = pool.scope(comparison);
  return scope.size() == 1 && model.domain(scope[0]).kind != ir::Domain::Kind::boolean;
}

ExprId common_form(const ir::Model& model, ExprPool& pool, ExprId original, std::vector<ExprId> parts,
                   RddlPlace place) {
  constexpr double most_entries = 1024;
  const Op op = pool.op(original);
  const auto below_zero = [&] { return pool.make(Op::less, {parts[0], ExprPool::zero}); };
  switch (op) {
    case Op::constant:
    case Op::variable: return original;
    case Op::minimum:
    case Op::maximum: return extremum_by_cases(pool, op, parts);
    case Op::abs: return pool.choose(below_zero(), pool.negate(parts[0]), parts[0]);
    case Op::sign: return pool.choose(below_zero(), pool.constant(-1), pool.truth(parts[0]));
    case Op::equal:
    case Op::less:
    case Op::less_equal:
      if (!compares_one_enumeration(model, pool, original)) break;
      return as_decision_tree(model, pool, original, most_entries).value_or(pool.make(op, parts));
    case Op::add:
    case Op::multiply:
    case Op::divide:
    case Op::all:
    case Op::any:
    case Op::logical_not:

    case Op::choose:
    case Op::bernoulli:
    case Op::discrete: break;
    default:
      if (op == Op::exp && place == RddlPlace::cpf) break;
      if (const auto tree = as_decision_tree(model, pool, original, 16)) return *tree;
      if (const auto cases = function_by_cases(pool, op, parts)) return *cases;
      if (const auto tree = as_decision_tree(model, pool, original, most_entries)) return *tree;
  }
  return pool.make(op, std::move(parts));
}

}  // namespace

std::optional<ExprId> as_decision_tree(const ir::Model& model, ExprPool& pool, ExprId expr,
                                       double most_entries) {
  const ir::Scope scope = pool.scope(expr);
  if (ir::table_size(model, scope) > most_entries) return std::nullopt;
  return ir::from_table(model, pool, scope, ir::tabulate(model, pool, {&expr, 1}, scope)[0]);
}

std::vector<ExprId> with_common_operators(const ir::Model& model, ExprPool& pool,
                                          std::span<const ExprId> roots, RddlPlace place) {
  const std::vector<ExprId> order = pool.reachable(roots);
  std::vector<ExprId> rewritten;
  const auto mapped = [&](std::span<const ExprId> ids) {
    std::vector<ExprId> result(ids.size());
    std::ranges::transform(ids, result.begin(),
                           [&](ExprId id) { return rewritten[ir::position_in(order, id)]; });
    return result;
  };
  rewritten.reserve(order.size());
  for (const ExprId id : order)
    rewritten.push_back(common_form(model, pool, id, mapped(pool.operands(id)), place));
  return mapped(roots);
}

}  // namespace fmdp::frontend::writers
