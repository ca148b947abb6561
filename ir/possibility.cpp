#include "ir/possibility.hpp"

#include <algorithm>
#include <cmath>

namespace fmdp::ir {

ExprId Possibility::reduce(ExprId expr) {
  const Op op = pool_.op(expr);
  std::vector<ExprId> parts(pool_.operands(expr).begin(), pool_.operands(expr).end());
  std::optional<ExprId> result;
  if (op == Op::any) {
    for (ExprId& part : parts) part = lookup(pool_.truth(part));
    result = pool_.make(op, parts);
  } else if (op == Op::all || op == Op::add) {
    std::vector<std::vector<ExprId>> groups = independent_groups(parts);
    parts.clear();
    for (std::size_t i = 0; groups.size() > 1 && i < groups.size(); ++i)
      parts.push_back(lookup(pool_.make(op, std::move(groups[i]))));
    if (!parts.empty()) result = pool_.make(op, parts);
  } else if (op == Op::choose && ancestors(parts[0]).empty()) {
    const ExprId then = lookup(parts[1]);
    result = pool_.choose(parts[0], then, lookup(parts[2]));
  } else if (op == Op::logical_not) {
    result = reduce_negation(parts[0]);
  } else if (op == Op::less || op == Op::less_equal) {
    result = reduce_comparison(op, parts[0], parts[1]);
  } else if (op == Op::multiply) {
    result = reduce_multiple(parts);
  }
  if (result) return *result;

  const Range range = pool_.range(expr);
  return split_on_last_draw(expr, range.is_boolean() ? Op::any : Op::maximum,
                            [&](ExprId chance, ExprId given) {
                              return pool_.choose(pool_.truth(chance), given, pool_.constant(range.low));
                            });
}

std::optional<ExprId> Possibility::reduce_negation(ExprId condition) {
  const Op op = pool_.op(condition);
  std::vector<ExprId> parts(pool_.operands(condition).begin(), pool_.operands(condition).end());
  if (op == Op::all || op == Op::any) {
    for (ExprId& part : parts) part = pool_.logical_not(part);
    return lookup(pool_.make(op == Op::all ? Op::any : Op::all, parts));
  }
  // What may be NaN fails every comparison.
  const auto is_finite = [&](ExprId id) { return std::isfinite(pool_.range(id).high - pool_.range(id).low); };
  if (op < Op::equal || op > Op::less_equal || !std::ranges::all_of(parts, is_finite)) return std::nullopt;
  if (op != Op::equal)
    return lookup(pool_.make(op == Op::less ? Op::less_equal : Op::less, {parts[1], parts[0]}));
  const ExprId below = pool_.make(Op::less, parts);
  return lookup(pool_.make(Op::any, {below, pool_.make(Op::less, {parts[1], parts[0]})}));
}

// The least of one side against the most of the other, which keeps a sum of many draws short.
std::optional<ExprId> Possibility::reduce_comparison(Op op, ExprId left, ExprId right) {
  if (independent_groups({left, right}).size() == 1) return std::nullopt;
  const ExprId least = ancestors(left).empty() ? left : pool_.negate(lookup(pool_.negate(left)));
  return pool_.make(op, {least, lookup(right)});
}

// A constant times a sum is the sum of the multiples.
std::optional<ExprId> Possibility::reduce_multiple(const std::vector<ExprId>& factors) {
  if (factors.size() != 2) return std::nullopt;
  const std::size_t sum = pool_.is_constant(factors[0]) ? 1 : 0;
  if (!pool_.is_constant(factors[1 - sum]) || pool_.op(factors[sum]) != Op::add) return std::nullopt;
  std::vector<ExprId> terms(pool_.operands(factors[sum]).begin(), pool_.operands(factors[sum]).end());
  for (ExprId& term : terms) term = pool_.multiply(factors[1 - sum], term);
  return lookup(pool_.make(Op::add, terms));
}

}  // namespace fmdp::ir
