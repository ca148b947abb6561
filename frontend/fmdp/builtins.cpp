#include "frontend/fmdp/builtins.hpp"

#include <fmt/format.h>

#include <numbers>

#include "frontend/fmdp/evaluator.hpp"

namespace fmdp::frontend::language {
namespace {

using ir::Op;

Value mathematical(Evaluator& evaluator, const Expr& use, Op op) {
  std::vector<Value> numbers;
  numbers.reserve(use.operands.size());
  for (const Expr& argument : use.operands) numbers.push_back(evaluator.number(argument));
  return evaluator.algebra().apply(op, numbers, use.location);
}

Value clamped(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  Algebra& algebra = evaluator.algebra();
  const Value raised = algebra.apply(
      Op::maximum, {evaluator.number(use.operands[0]), evaluator.number(use.operands[1])}, use.location);
  return algebra.apply(Op::minimum, {raised, evaluator.number(use.operands[2])}, use.location);
}

// Calls `visit` with each argument, or with the one argument for each combination of the generators.
template <class Visit>
void for_each_argument(Evaluator& evaluator, const Expr& use, Visit visit) {
  evaluator.generate(use.generators, [&](const Operand& filter) {
    for (const Expr& argument : use.operands) visit(argument, filter);
  });
}

// What a filter rules out counts as the operator's neutral value. Constants are folded as they come, so that
// a long sum of them takes no memory.
Value folded(Evaluator& evaluator, const Expr& use, Op op, bool of_conditions) {
  Algebra& algebra = evaluator.algebra();
  const Value neutral = Value::truth(op == Op::multiply || op == Op::all);
  std::vector<Value> parts{neutral};
  for_each_argument(evaluator, use, [&](const Expr& argument, const Operand& filter) {
    const bool decided = (op == Op::all || op == Op::any) && parts[0].number != neutral.number;
    if (decided) return;
    Value part = of_conditions ? evaluator.condition(argument) : evaluator.number(argument);
    if (!filter.value.known) part = algebra.apply(Op::choose, {filter.value, part, neutral}, use.location);
    if (part.known) {
      parts[0] = algebra.apply(op, {parts[0], part}, use.location);
    } else {
      parts.push_back(part);
    }
  });
  return algebra.apply(op, parts, use.location);
}

Value over_numbers(Evaluator& evaluator, const Expr& use, Op op) { return folded(evaluator, use, op, false); }
Value over_conditions(Evaluator& evaluator, const Expr& use, Op op) {
  return folded(evaluator, use, op, true);
}

Value extremum(Evaluator& evaluator, const Expr& use, Op op) {
  Algebra& algebra = evaluator.algebra();
  std::vector<Value> parts;
  for_each_argument(evaluator, use, [&](const Expr& argument, const Operand& filter) {
    algebra.constant(filter);
    const Value part = evaluator.number(argument);
    if (part.known && !parts.empty() && parts.back().known) {
      parts.back() = algebra.apply(op, {parts.back(), part}, use.location);
    } else {
      parts.push_back(part);
    }
  });
  if (parts.empty())
    evaluator.environment().fail("empty-range", fmt::format("'{}' of nothing has no value", use.name),
                                 use.location);
  return algebra.apply(op, parts, use.location);
}

Value bernoulli_of(Evaluator& evaluator, const Expr& use, Op op) {
  Value draw = mathematical(evaluator, use, op);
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

Value discrete_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  Algebra& algebra = evaluator.algebra();
  const Environment& environment = evaluator.environment();
  std::vector<Operand> values;
  std::vector<Value> chances;
  std::optional<std::size_t> rest;
  for_each_argument(evaluator, use, [&](const Expr& outcome, const Operand& filter) {
    if (outcome.kind != Expr::Kind::outcome) {
      environment.fail("wrong-arguments", "each argument of 'discrete' is written 'value: probability'",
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
    if (rest || !use.generators.empty())
      environment.fail("wrong-arguments", "only one value can take 'otherwise'", chance.location);
    rest = chances.size();
    chances.push_back(Value::of(0));
  });
  if (values.empty()) environment.fail("empty-range", "this distribution has no values", use.location);
  if (rest) {
    const Value taken = algebra.apply(
        Op::multiply, {Value::of(-1), algebra.apply(Op::add, chances, use.location)}, use.location);
    chances[*rest] = algebra.apply(Op::add, {Value::of(1), taken}, use.location);
  }
  return distribution_over(algebra, values, chances, use.location);
}

Value uniform_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  const Type type = evaluator.domain_type(use.operands[0]);
  if (type.size == 0)
    evaluator.environment().fail("empty-range", "this distribution has no values", use.location);
  return uniform_over(evaluator.algebra(), type, use.location);
}

Value size_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  return Value::of(static_cast<double>(evaluator.finite_type(use.operands[0]).size));
}

Value ordinal_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  Algebra& algebra = evaluator.algebra();
  const Operand given = evaluator.operand(use.operands[0]);
  Value value = given.value.is_numeric() ? algebra.number(given) : algebra.member(given);
  value.kind = Value::Kind::number;
  value.enumeration = nullptr;
  return value;
}

Value nth_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  Algebra& algebra = evaluator.algebra();
  const Type type = evaluator.domain_type(use.operands[0]);
  const Value position = evaluator.index(use.operands[1], {Type::Kind::range, 0, type.size});
  if (position.known) return Value::at(type, static_cast<std::int64_t>(position.number));
  const Value first = Value::at(type, 0);
  return algebra.like(first, algebra.expr(algebra.apply(Op::add, {first, position}, use.location)));
}

Value circle_constant(Evaluator& /*evaluator*/, const Expr& /*use*/, Op /*op*/) {
  return Value::of(std::numbers::pi);
}

// The statements that may hold these deal with them.
Value out_of_place(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  evaluator.environment().fail("misplaced-expression",
                               fmt::format("'{}' stands only right after {}", use.name,
                                           use.name == "inf" ? "'horizon' or 'concurrency'" : "'basis'"),
                               use.location);
}

std::vector<Builtin> list_builtins() {
  constexpr int many = Builtin::any_number;
  std::vector<Builtin> all{{"sum", many, over_numbers, Op::add},
                           {"product", many, over_numbers, Op::multiply},
                           {"count", many, over_conditions, Op::add},
                           {"all", many, over_conditions, Op::all},
                           {"any", many, over_conditions, Op::any},
                           {"min", many, extremum, Op::minimum},
                           {"max", many, extremum, Op::maximum},
                           {"bernoulli", 1, bernoulli_of, Op::bernoulli},
                           {"discrete", many, discrete_of},
                           {"uniform", 1, uniform_of},
                           {"pow", 2, mathematical, Op::power},
                           {"clamp", 3, clamped},
                           {"pi", 0, circle_constant},
                           {"size", 1, size_of},
                           {"ord", 1, ordinal_of},
                           {"nth", 2, nth_of},
                           {"cluster", many, out_of_place},
                           {"inf", 0, out_of_place}};
  for (auto op = static_cast<int>(Op::abs); op <= static_cast<int>(Op::tanh); ++op) {
    all.push_back({ir::name(static_cast<Op>(op)), 1, mathematical, static_cast<Op>(op)});
  }
  return all;
}

}  // namespace

std::span<const Builtin> builtins() {
  static const std::vector<Builtin> all = list_builtins();
  return all;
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
