// The algebra behind ExprPool::make and ExprPool::additive_terms.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "ir/expr.hpp"

namespace fmdp::ir {
namespace {

using Operands = std::vector<ExprId>;

// Copying a long operand list into each of its users would make shared sums quadratic.
constexpr std::size_t longest_flattened = 32;

ExprId node_or_constant(ExprPool& pool, Op op, std::span<const ExprId> parts) {
  const ExprId id = pool.make_verbatim(op, parts);
  const Range range = pool.range(id);
  const bool decided = range.low == range.high && !pool.is_distribution(id) && std::isfinite(range.low);
  return decided ? pool.constant(range.low) : id;
}

Operands flatten(const ExprPool& pool, Op op, const Operands& parts) {
  Operands flat;
  flat.reserve(parts.size());
  for (const ExprId part : parts) {
    const std::span<const ExprId> inner = pool.operands(part);
    if (pool.op(part) == op && inner.size() <= longest_flattened) {
      flat.insert(flat.end(), inner.begin(), inner.end());
    } else {
      flat.push_back(part);
    }
  }
  return flat;
}

ExprId simplify_junction(ExprPool& pool, Op op, const Operands& parts) {
  const bool neutral = op == Op::all;
  const ExprId absorbing = pool.constant(!neutral);
  Operands kept;
  for (const ExprId part : flatten(pool, op, parts)) {
    if (!pool.is_constant(part)) {
      kept.push_back(part);
    } else if ((pool.value(part) != 0) != neutral) {
      return absorbing;
    }
  }
  std::ranges::sort(kept);
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  for (const ExprId part : kept) {
    if (pool.op(part) == Op::logical_not && std::ranges::binary_search(kept, pool.operands(part)[0]))
      return absorbing;
  }
  if (kept.empty()) return pool.constant(neutral);
  return kept.size() == 1 ? pool.truth(kept[0]) : node_or_constant(pool, op, kept);
}

// min(x, c) is x where the range of x already lies below c.
bool limit_is_idle(const ExprPool& pool, Op op, const Operands& parts, double limit) {
  return std::ranges::any_of(parts, [&](ExprId part) {
    const Range range = pool.range(part);
    return std::isfinite(range.high - range.low) &&
           (op == Op::minimum ? range.high <= limit : range.low >= limit);
  });
}

ExprId simplify_arithmetic(ExprPool& pool, Op op, const Operands& parts) {
  Operands kept;
  std::vector<double> numbers;
  for (const ExprId part : flatten(pool, op, parts)) {
    if (pool.is_constant(part)) {
      numbers.push_back(pool.value(part));
    } else {
      kept.push_back(part);
    }
  }
  const bool extremum = op == Op::minimum || op == Op::maximum;
  if (numbers.empty() && !extremum) numbers.push_back(op == Op::multiply);
  if (!numbers.empty()) {
    const double number = compute(op, numbers);
    if (kept.empty() || (op == Op::multiply && number == 0)) return pool.constant(number);
    const bool idle = extremum ? limit_is_idle(pool, op, kept, number) : number == (op == Op::multiply);
    if (!idle) kept.push_back(pool.constant(number));
  }
  if (kept.size() == 1) return kept[0];
  if (op == Op::multiply &&
      std::ranges::all_of(kept, [&](ExprId id) { return pool.range(id).is_boolean(); })) {
    return simplify_junction(pool, Op::all, kept);
  }
  std::ranges::sort(kept);
  return node_or_constant(pool, op, kept);
}

ExprId simplify_equal(ExprPool& pool, ExprId a, ExprId b) {
  if (a == b && std::isfinite(pool.range(a).high - pool.range(a).low)) return ExprPool::one;
  if (pool.is_constant(a) || (!pool.is_constant(b) && b < a)) std::swap(a, b);
  if (pool.is_constant(b)) {
    if (b == ExprPool::zero && pool.range(a).is_boolean()) return pool.logical_not(a);
    if (b == ExprPool::one && pool.range(a).is_boolean()) return a;
    if (pool.range(a).integral && !pool.range(b).integral) return ExprPool::zero;
  }
  return node_or_constant(pool, Op::equal, std::array{a, b});
}

ExprId simplify_choice(ExprPool& pool, ExprId condition, ExprId then, ExprId otherwise) {
  if (pool.op(condition) == Op::logical_not) {
    condition = pool.operands(condition)[0];
    std::swap(then, otherwise);
  }
  const Range range = pool.range(condition);
  if (range.low > 0 || range.high < 0) return then;
  if (pool.is_constant(condition)) return pool.value(condition) != 0 ? then : otherwise;
  const auto tests_again = [&](ExprId id) {
    return pool.op(id) == Op::choose && pool.operands(id)[0] == condition;
  };
  if (tests_again(then)) then = pool.operands(then)[1];
  if (tests_again(otherwise)) otherwise = pool.operands(otherwise)[2];
  if (then == otherwise) return then;
  const auto is_condition = [&](ExprId id) {
    return !pool.is_distribution(id) && pool.range(id).is_boolean();
  };
  if (is_condition(then) && is_condition(otherwise)) {
    if (then == ExprPool::one) return pool.make(Op::any, {condition, otherwise});
    if (otherwise == ExprPool::zero) return pool.make(Op::all, {condition, then});
    if (then == ExprPool::zero) return pool.make(Op::all, {pool.logical_not(condition), otherwise});
    if (otherwise == ExprPool::one) return pool.make(Op::any, {pool.logical_not(condition), then});
  }
  return node_or_constant(pool, Op::choose, std::array{condition, then, otherwise});
}

ExprId simplify_discrete(ExprPool& pool, const Operands& parts) {
  Operands kept;
  for (std::size_t i = 0; i + 1 < parts.size(); i += 2) {
    if (parts[i + 1] != ExprPool::zero) kept.insert(kept.end(), {parts[i], parts[i + 1]});
  }
  if (kept.size() == 2 && kept[1] == ExprPool::one) return kept[0];
  return pool.make_verbatim(Op::discrete, kept.empty() ? parts : kept);
}

// Whether splitting it can make terms narrower.
bool is_wide_sum(const ExprPool& pool, ExprId id) {
  // A bounded walk, since a long chain of conditions asks this at every link.
  Operands open{id};
  for (int steps = 0; steps < 64 && !open.empty(); ++steps) {
    const Op op = pool.op(open.back());
    const std::span<const ExprId> parts = pool.operands(open.back());
    open.pop_back();
    if (op == Op::add &&
        std::ranges::count_if(parts, [&](ExprId part) { return !pool.is_constant(part); }) > 1) {
      return true;
    }
    if (op == Op::add || op == Op::multiply) open.insert(open.end(), parts.begin(), parts.end());
    if (op == Op::choose) open.insert(open.end(), parts.begin() + 1, parts.end());
    if (op == Op::divide) open.push_back(parts[0]);
  }
  return false;
}

// Stands for `if guard then factor * expr else 0`.
struct ScaledTerm {
  ExprId expr;
  ExprId factor;
  ExprId guard;
};

// Pushes the parts of `term`, last first, or returns false where it does not split.
bool split_term(ExprPool& pool, const ScaledTerm& term, std::vector<ScaledTerm>& open) {
  Operands parts(pool.operands(term.expr).begin(), pool.operands(term.expr).end());
  const Op op = pool.op(term.expr);
  if (op == Op::add) {
    for (std::size_t i = parts.size(); i-- > 0;) open.push_back({parts[i], term.factor, term.guard});
    return true;
  }
  const auto wide = [&](ExprId id) { return is_wide_sum(pool, id); };
  if (!wide(term.expr)) return false;
  if (op == Op::choose) {
    open.push_back({parts[2], term.factor, pool.make(Op::all, {term.guard, pool.logical_not(parts[0])})});
    open.push_back({parts[1], term.factor, pool.make(Op::all, {term.guard, parts[0]})});
    return true;
  }
  if (op == Op::divide) {
    if (!pool.is_constant(parts[1]) || parts[1] == ExprPool::zero) return false;
    open.push_back({parts[0], pool.make(Op::divide, {term.factor, parts[1]}), term.guard});
    return true;
  }
  if (std::ranges::count_if(parts, wide) != 1) return false;
  const ExprId sum = std::exchange(*std::ranges::find_if(parts, wide), term.factor);
  open.push_back({sum, pool.make(Op::multiply, parts), term.guard});
  return true;
}

}  // namespace

ExprId ExprPool::make(Op kind, std::vector<ExprId> parts) {
  switch (kind) {
    case Op::all:
    case Op::any: return simplify_junction(*this, kind, parts);
    case Op::add:
    case Op::multiply:
    case Op::minimum:
    case Op::maximum: return simplify_arithmetic(*this, kind, parts);
    case Op::choose: return simplify_choice(*this, parts.at(0), parts.at(1), parts.at(2));
    case Op::discrete: return simplify_discrete(*this, parts);
    case Op::bernoulli: return range(parts.at(0)).is_boolean() ? parts[0] : make_verbatim(kind, parts);
    default: break;
  }
  if (!parts.empty() && std::ranges::all_of(parts, [&](ExprId id) { return is_constant(id); })) {
    return constant(compute(kind, std::array{value(parts.front()), value(parts.back())}));
  }
  const ExprId first = parts.at(0);
  if (kind == Op::equal) return simplify_equal(*this, first, parts.at(1));
  if (kind == Op::logical_not && op(first) == kind && range(operands(first)[0]).is_boolean())
    return operands(first)[0];
  if ((kind == Op::divide || kind == Op::power) && parts.at(1) == one) return first;
  if ((kind == Op::floor || kind == Op::ceil || kind == Op::round) && range(first).integral) return first;
  return node_or_constant(*this, kind, parts);
}

std::vector<ExprId> ExprPool::additive_terms(ExprId sum) {
  // Shared sums can unfold into exponentially many terms; past this much work they stay whole.
  std::size_t splits_left = 1000 + 4 * size();
  std::vector<ExprId> terms;
  std::vector<ScaledTerm> open{{sum, one, one}};
  while (!open.empty()) {
    const ScaledTerm term = open.back();
    open.pop_back();
    if (splits_left > 0 && split_term(*this, term, open)) {
      splits_left -= std::min(splits_left, operands(term.expr).size());
      continue;
    }
    const ExprId whole = choose(term.guard, multiply(term.factor, term.expr), zero);
    if (whole != zero) terms.push_back(whole);
  }
  return terms;
}

}  // namespace fmdp::ir
