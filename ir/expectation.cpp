#include "ir/expectation.hpp"

#include <algorithm>
#include <cmath>

namespace fmdp::ir {
ExprId Expectation::back_project(ExprId state_function) {
  return of(in_next_state(model_, pool_, state_function));
}

ExprId Expectation::reduce(ExprId expr) {
  std::vector<ExprId> parts(pool_.operands(expr).begin(), pool_.operands(expr).end());
  switch (pool_.op(expr)) {
    case Op::add:
      for (ExprId& part : parts) part = lookup(part);
      return pool_.make(Op::add, parts);
    case Op::multiply:
    case Op::all:
    case Op::any: return reduce_product(expr);
    case Op::choose: return reduce_choice(expr);
    case Op::logical_not:
      if (pool_.range(parts[0]).is_boolean()) return pool_.subtract(ExprPool::one, lookup(parts[0]));
      break;
    case Op::divide:
      if (ancestors(parts[1]).empty()) return pool_.make(Op::divide, {lookup(parts[0]), parts[1]});
      break;
    default: break;
  }
  return condition_on_last_draw(expr);
}

// Operands that share no draw are independent, so their expectations multiply.
ExprId Expectation::reduce_product(ExprId expr) {
  const Op op = pool_.op(expr);
  const std::vector<ExprId> parts(pool_.operands(expr).begin(), pool_.operands(expr).end());
  std::vector<std::vector<ExprId>> groups = independent_groups(parts);
  if (groups.size() == 1) return condition_on_last_draw(expr);

  std::vector<ExprId> factors;
  factors.reserve(groups.size());
  for (std::vector<ExprId>& members : groups) {
    const ExprId group = pool_.make(op, std::move(members));
    factors.push_back(lookup(op == Op::any ? pool_.logical_not(group) : group));
  }
  const ExprId product = pool_.make(Op::multiply, factors);
  return op == Op::any ? pool_.subtract(ExprPool::one, product) : product;
}

ExprId Expectation::reduce_choice(ExprId expr) {
  const ExprId condition = pool_.operands(expr)[0];
  const ExprId then = pool_.operands(expr)[1];
  const ExprId otherwise = pool_.operands(expr)[2];
  const Positions& tested = ancestors(condition);
  const auto is_tested = [&](std::uint32_t draw) { return std::ranges::binary_search(tested, draw); };
  if (std::ranges::any_of(ancestors(then), is_tested) ||
      std::ranges::any_of(ancestors(otherwise), is_tested)) {
    return condition_on_last_draw(expr);
  }
  const ExprId mean_then = lookup(then);
  const ExprId mean_otherwise = lookup(otherwise);
  if (tested.empty()) return pool_.choose(condition, mean_then, mean_otherwise);
  const ExprId chance = lookup(pool_.truth(condition));
  const ExprId first = weigh(chance, mean_then);
  return pool_.add(first, weigh(pool_.subtract(ExprPool::one, chance), mean_otherwise));
}

// An outcome that cannot happen adds nothing, even where its value is undefined.
ExprId Expectation::weigh(ExprId probability, ExprId expr) {
  const Range range = pool_.range(expr);
  const ExprId product = pool_.multiply(probability, expr);
  return std::isfinite(range.high - range.low) ? product : pool_.choose(probability, product, ExprPool::zero);
}

ExprId Expectation::condition_on_last_draw(ExprId expr) {
  return split_on_last_draw(expr, Op::add, [&](ExprId chance, ExprId given) { return weigh(chance, given); });
}

}  // namespace fmdp::ir
