#include "frontend/rddl/value_sets.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace fmdp::frontend::rddl {
namespace {

constexpr std::size_t most_pairs = 100'000;

ValueSet tidied(std::vector<double> numbers) {
  if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) return std::nullopt;
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

bool may_be(const ValueSet& values, bool truth) {
  return !values || std::ranges::any_of(*values, [&](double number) { return (number != 0) == truth; });
}

ValueSet truths(bool may_be_false, bool may_be_true) {
  std::vector<double> numbers;
  if (may_be_false) numbers.push_back(0);
  if (may_be_true) numbers.push_back(1);
  return numbers;
}

ValueSet united(ValueSet first, const ValueSet& second) {
  if (!first || !second) return std::nullopt;
  first->insert(first->end(), second->begin(), second->end());
  return tidied(std::move(*first));
}

ValueSet paired(ir::Op op, const ValueSet& left, const ValueSet& right, double& work) {
  if (!left || !right || left->size() * right->size() > most_pairs) return std::nullopt;
  std::vector<double> numbers;
  for (const double a : *left) {
    for (const double b : *right) numbers.push_back(ir::compute(op, std::array{a, b}));
  }
  work += static_cast<double>(numbers.size());
  return tidied(std::move(numbers));
}

}  // namespace

ValueSet whole_numbers(const Interval& range) {
  constexpr double most = 2048;
  if (!(range.high - range.low < most)) return std::nullopt;
  std::vector<double> numbers(static_cast<std::size_t>(range.high - range.low) + 1);
  std::iota(numbers.begin(), numbers.end(), range.low);
  return numbers;
}

SetEvaluator::SetEvaluator(const ir::ExprPool& pool, ir::ExprId root)
    : pool_(&pool), nodes_(pool.reachable({&root, 1})), operands_(nodes_.size()), values_(nodes_.size()) {
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    for (const ir::ExprId part : pool.operands(nodes_[i]))
      operands_[i].push_back(ir::position_in(nodes_, part));
    if (pool.is_constant(nodes_[i])) values_[i] = tidied({pool.value(nodes_[i])});
  }
}

ValueSet SetEvaluator::of_distribution(std::size_t node) const {
  const std::vector<std::size_t>& parts = operands_[node];
  const auto may_exceed_zero = [&](std::size_t part) {
    const ValueSet& chances = values_[part];
    return !chances || (!chances->empty() && chances->back() > 0);
  };
  if (pool_->op(nodes_[node]) == ir::Op::bernoulli) {
    const ValueSet& chances = values_[parts[0]];
    return truths(!chances || (!chances->empty() && chances->front() < 1), may_exceed_zero(parts[0]));
  }
  ValueSet support = truths(false, false);
  for (std::size_t i = 0; i < parts.size(); i += 2) {
    if (may_exceed_zero(parts[i + 1])) support = united(std::move(support), values_[parts[i]]);
  }
  return support;
}

ValueSet SetEvaluator::of_operator(std::size_t node, double& work) const {
  const ir::Op op = pool_->op(nodes_[node]);
  const std::vector<std::size_t>& parts = operands_[node];
  const ValueSet& first = values_[parts[0]];
  if (op == ir::Op::choose) {
    const ValueSet none = truths(false, false);
    return united(may_be(first, true) ? values_[parts[1]] : none,
                  may_be(first, false) ? values_[parts[2]] : none);
  }
  if (op == ir::Op::all || op == ir::Op::any) {
    const bool neutral = op == ir::Op::all;
    const bool may_stay =
        std::ranges::all_of(parts, [&](std::size_t part) { return may_be(values_[part], neutral); });
    const bool may_turn =
        std::ranges::any_of(parts, [&](std::size_t part) { return may_be(values_[part], !neutral); });
    return neutral ? truths(may_turn, may_stay) : truths(may_stay, may_turn);
  }
  ValueSet result = first;
  if (result && parts.size() == 1) {
    for (double& number : *result) number = ir::compute(op, {&number, 1});
    result = tidied(std::move(*result));
  }
  for (std::size_t i = 1; i < parts.size(); ++i) result = paired(op, result, values_[parts[i]], work);
  return !result && ir::yields_condition(op) ? truths(true, true) : result;
}

const ValueSet& SetEvaluator::evaluate(const std::vector<ValueSet>& variables, double& work) {
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const ir::Op op = pool_->op(nodes_[i]);
    if (op == ir::Op::constant) continue;
    ValueSet& values = values_[i];
    if (op == ir::Op::variable) {
      values = variables[ir::index(pool_->variable_of(nodes_[i]))];
    } else {
      values = op >= ir::Op::bernoulli ? of_distribution(i) : of_operator(i, work);
    }
    work += 1 + (values ? static_cast<double>(values->size()) : 0);
  }
  return values_.back();
}

}  // namespace fmdp::frontend::rddl
