#include "frontend/fmdp/builtins.hpp"

#include <fmt/format.h>

#include <algorithm>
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

Value steps_left_of(Evaluator& evaluator, const Expr& use, Op /*op*/) { return evaluator.steps_left(use); }

Value steps_done_of(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  const Value left = evaluator.steps_left(use);
  ir::ExprPool& pool = evaluator.environment().pool();
  return left.with_expr(pool, pool.subtract(pool.constant(pool.range(left.expr).high), left.expr));
}

// The statements that may hold these deal with them.
Value out_of_place(Evaluator& evaluator, const Expr& use, Op /*op*/) {
  const char* place = use.name == "inf"   ? "'horizon' or 'concurrency'"
                      : use.name == "csv" ? "the '=' of a type, a constant, a relation or a variable"
                                          : "'basis'";
  evaluator.environment().fail("misplaced-expression",
                               fmt::format("'{}' stands only right after {}", use.name, place), use.location);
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
                           {"pow", 2, mathematical, Op::power},
                           {"clamp", 3, clamped},
                           {"pi", 0, circle_constant},
                           {"size", 1, size_of},
                           {"ord", 1, ordinal_of},
                           {"nth", 2, nth_of},
                           {"cluster", many, out_of_place},
                           {"inf", 0, out_of_place},
                           {"csv", many, out_of_place},
                           {"steps_left", 0, steps_left_of},
                           {"steps_done", 0, steps_done_of}};
  std::ranges::copy(distribution_builtins(), std::back_inserter(all));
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

}  // namespace fmdp::frontend::language
