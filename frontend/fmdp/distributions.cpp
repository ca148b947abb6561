// The distributions that are built in, and those behind `std.dist`.
#include <fmt/format.h>

#include <cfloat>
#include <cmath>
#include <utility>

#include "frontend/fmdp/builtins.hpp"
#include "frontend/fmdp/evaluator.hpp"
#include "ir/chances.hpp"

namespace fmdp::frontend::language {
namespace {

using ir::Op;

constexpr double least_divisor = 1e-100;

// One that depends on the state is left to the check of the whole distribution.
void require_parameter(Evaluator& evaluator, const Expr& use, const Value& value, double low, double high,
                       const char* rule) {
  if (!value.known || (value.number >= low && value.number <= high)) return;
  evaluator.environment().fail("invalid-distribution", fmt::format("{}, but it is {}", rule, value.number),
                               use.location);
}

Value bernoulli_of(Evaluator& evaluator, const Expr& use, Op op) {
  Value draw = evaluator.algebra().apply(op, {evaluator.number(use.operands[0])}, use.location);
  draw.kind = Value::Kind::boolean;
  return draw;
}

Value distribution_over(Algebra& algebra, std::span<Operand> values, std::span<const Value> chances,
                        Location where) {
  const Value shape = algebra.unify(values);
  std::vector<Value> parts;
  for (std::size_t i = 0; i < values.size(); ++i) parts.insert(parts.end(), {values[i].value, chances[i]});
  return algebra.like(shape, algebra.expr(algebra.apply(Op::discrete, parts, where)));
}

// With Op::divide the numbers are weights, which it divides by their sum.
Value discrete_of(Evaluator& evaluator, const Expr& use, Op op) {
  const bool is_weighted = op == Op::divide;
  Algebra& algebra = evaluator.algebra();
  const Environment& environment = evaluator.environment();
  std::vector<Operand> values;
  std::vector<Value> chances;
  std::optional<std::size_t> rest;
  const auto add = [&](const Expr& outcome, const Operand& filter) {
    if (outcome.kind != Expr::Kind::outcome) {
      environment.fail("wrong-arguments",
                       fmt::format("each argument of '{}' is written 'value: {}'", use.name,
                                   is_weighted ? "weight" : "probability"),
                       outcome.location);
    }
    const Expr& chance = outcome.operands[1];
    environment.compilation().require(Limit::domain_size, static_cast<double>(values.size() + 1),
                                      use.location);
    values.push_back({algebra.plain(evaluator.operand(outcome.operands[0])), outcome.location});
    if (chance.kind != Expr::Kind::otherwise) {
      return chances.push_back(
          algebra.apply(Op::choose, {filter.value, evaluator.number(chance), Value::of(0)}, chance.location));
    }
    if (is_weighted)
      environment.fail("wrong-arguments", "a weight is a number, and not 'otherwise'", chance.location);
    if (rest || !use.generators.empty())
      environment.fail("wrong-arguments", "only one value can take 'otherwise'", chance.location);
    rest = chances.size();
    chances.push_back(Value::of(0));
  };
  evaluator.generate(use.generators, [&](const Operand& filter) {
    for (const Expr& outcome : use.operands) add(outcome, filter);
  });
  if (values.empty()) environment.fail("empty-range", "this distribution has no values", use.location);
  if (rest) {
    const Value taken = algebra.apply(
        Op::multiply, {Value::of(-1), algebra.apply(Op::add, chances, use.location)}, use.location);
    chances[*rest] = algebra.apply(Op::add, {Value::of(1), taken}, use.location);
  }
  if (is_weighted) {
    const Value total = algebra.apply(Op::add, chances, use.location);
    require_parameter(evaluator, use, total, DBL_MIN, HUGE_VAL, "the sum of the weights must be positive");
    // Where it is 0, so are all the chances, which is then reported as for any distribution.
    const Value divisor = algebra.apply(Op::maximum, {total, Value::of(least_divisor)}, use.location);
    for (Value& chance : chances) chance = algebra.apply(Op::divide, {chance, divisor}, use.location);
  }
  return distribution_over(algebra, values, chances, use.location);
}

Value uniform_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  const Type type = evaluator.domain_type(use.operands[0]);
  if (type.size == 0)
    evaluator.environment().fail("empty-range", "this distribution has no values", use.location);
  return uniform_over(evaluator.algebra(), type, use.location);
}

// How many values there are from `low` to `high`.
int count_values(Evaluator& evaluator, const Expr& use, double low, double high) {
  constexpr double work_per_value = 50;
  if (high < low)
    evaluator.environment().fail("empty-range", "this distribution has no values", use.location);
  Compilation& compilation = evaluator.environment().compilation();
  compilation.require(Limit::domain_size, high - low + 1, use.location);
  compilation.work(use.location, work_per_value * (high - low + 1));
  return static_cast<int>(high - low + 1);
}

double whole_argument(Evaluator& evaluator, const Expr& argument) {
  return static_cast<double>(evaluator.algebra().whole_constant(evaluator.operand(argument)));
}

// The most that a number of trials or a mean can be.
double largest_count(Evaluator& evaluator, const Expr& use, ir::ExprId count, bool is_constant) {
  const double most = evaluator.environment().pool().range(count).high;
  if (is_constant || most <= ir::largest_varying_count) return most;
  evaluator.environment().fail("out-of-range",
                               fmt::format("where a distribution depends on the state, its trials or its "
                                           "mean may be at most {}; count in larger units",
                                           ir::largest_varying_count),
                               use.location);
}

Value counts_from(Evaluator& evaluator, const Expr& use, double low, const std::vector<ir::ExprId>& chances) {
  Algebra& algebra = evaluator.algebra();
  std::vector<Value> parts;
  for (const ir::ExprId chance : chances)
    parts.insert(parts.end(), {Value::of(low++), algebra.like(Value::of(0), chance)});
  return algebra.apply(Op::discrete, parts, use.location);
}

// What rounding takes below 0 is 0.
ir::ExprId chance_between(ir::ExprPool& pool, ir::ExprId below, ir::ExprId up_to) {
  return pool.make(Op::maximum, {pool.subtract(up_to, below), ir::ExprPool::zero});
}

Value poisson_up_to(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  ir::ExprPool& pool = evaluator.environment().pool();
  const Value mean = evaluator.number(use.operands[0]);
  require_parameter(evaluator, use, mean, 0, DBL_MAX, "the mean must not be negative");
  const int count = count_values(evaluator, use, 0, whole_argument(evaluator, use.operands[1]));
  largest_count(evaluator, use, evaluator.algebra().expr(mean), mean.known);
  std::vector<ir::ExprId> chances = ir::poisson_chances(pool, evaluator.algebra().expr(mean), count - 2);
  chances.push_back(chance_between(pool, pool.make(Op::add, chances), ir::ExprPool::one));
  return counts_from(evaluator, use, 0, chances);
}

Value binomial_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  Algebra& algebra = evaluator.algebra();
  const Value trials = evaluator.number(use.operands[0]), chance = evaluator.number(use.operands[1]);
  require_parameter(evaluator, use, trials, 0, DBL_MAX, "the number of trials must not be negative");
  require_parameter(evaluator, use, chance, 0, 1, "the chance must lie in [0, 1]");
  const double most = largest_count(evaluator, use, algebra.expr(trials), trials.known && chance.known);
  const int count = count_values(evaluator, use, 0, most);
  return counts_from(evaluator, use, 0,
                     ir::binomial_chances(evaluator.environment().pool(), algebra.expr(trials),
                                          algebra.expr(chance), count - 1));
}

Value rounded_normal(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  Algebra& algebra = evaluator.algebra();
  ir::ExprPool& pool = evaluator.environment().pool();
  const ir::ExprId mean = algebra.expr(evaluator.number(use.operands[0]));
  const Value deviation = evaluator.number(use.operands[1]);
  require_parameter(evaluator, use, deviation, 0, DBL_MAX, "the standard deviation must not be negative");
  const ir::ExprId scale = pool.make(Op::maximum, {algebra.expr(deviation), pool.constant(least_divisor)});
  const double low = whole_argument(evaluator, use.operands[2]);
  const int count = count_values(evaluator, use, low, whole_argument(evaluator, use.operands[3]));
  std::vector<ir::ExprId> chances;
  ir::ExprId below = ir::ExprPool::zero;
  for (int i = 0; i < count; ++i) {
    const ir::ExprId z = pool.make(Op::divide, {pool.subtract(pool.constant(low + i + 0.5), mean), scale});
    const ir::ExprId up_to = i + 1 < count ? ir::normal_cdf(pool, z) : ir::ExprPool::one;
    chances.push_back(chance_between(pool, std::exchange(below, up_to), up_to));
  }
  return counts_from(evaluator, use, low, chances);
}

}  // namespace

std::vector<Builtin> distribution_builtins() {
  return {{"bernoulli", 1, bernoulli_of, Op::bernoulli},
          {"discrete", Builtin::any_number, discrete_of},
          {"weighted", Builtin::any_number, discrete_of, Op::divide},
          {"uniform", 1, uniform_of},
          {"poisson_up_to", 2, poisson_up_to, Op::discrete, true},
          {"binomial_of", 2, binomial_of, Op::discrete, true},
          {"rounded_normal", 4, rounded_normal, Op::discrete, true}};
}

Value uniform_over(Algebra& algebra, const Type& type, Location where) {
  std::vector<Operand> values;
  values.reserve(type.size);
  for (std::int64_t position = 0; position < type.size; ++position)
    values.push_back({Value::at(type, position), where});
  return distribution_over(algebra, values,
                           std::vector(values.size(), Value::of(1 / static_cast<double>(type.size))), where);
}

}  // namespace fmdp::frontend::language
