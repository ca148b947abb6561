#include "frontend/fmdp/algebra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "ir/operators.hpp"

namespace fmdp::frontend::language {
namespace {

// For checking and converting operands that are not known yet. What the pool builds is counted apart.
constexpr double work_per_node = 16;

}  // namespace

void Algebra::mismatch(const Operand& found, const std::string& expected) const {
  const Value& value = found.value;
  const std::string text = environment_.spell(value);
  if (value.kind == Value::Kind::function) {
    const std::size_t arity = value.function->arity;
    environment_.fail(
        "wrong-arguments",
        fmt::format("'{}' takes {} argument{}, but is given 0", text, arity, arity == 1 ? "" : "s"),
        found.location);
  }
  std::string what = "a value of an enumeration";
  if (value.kind == Value::Kind::boolean) what = "a boolean";
  if (value.kind == Value::Kind::number) what = "a number";
  if (value.kind == Value::Kind::member) what = "a value of " + value.enumeration->name;
  if (value.kind == Value::Kind::type) what = "a type";
  if (value.known) what = fmt::format("'{}', {}", text, what);
  environment_.fail("type-mismatch", fmt::format("expected {}, but found {}", expected, what),
                    found.location);
}

Value Algebra::plain(const Operand& operand) const {
  if (operand.value.kind >= Value::Kind::type) mismatch(operand, "a value");
  if (is_distribution(operand.value)) {
    environment_.fail(
        "misplaced-distribution",
        "a distribution is not a value; draw from it with '~', into a next state or a 'random' variable",
        operand.location);
  }
  return operand.value;
}

Value Algebra::number(const Operand& operand) const {
  if (!operand.value.is_numeric()) mismatch(operand, "a number");
  return plain(operand);
}

bool Algebra::is_condition(const Value& value) const {
  if (value.kind != Value::Kind::number) return value.kind == Value::Kind::boolean;
  return value.known ? value.number == 0 || value.number == 1 : pool_.range(value.expr).is_boolean();
}

Value Algebra::condition(const Operand& operand) const {
  if (!is_condition(operand.value)) mismatch(operand, "a boolean");
  Value value = plain(operand);
  value.kind = Value::Kind::boolean;
  return value;
}

Value Algebra::constant(const Operand& operand) const {
  const Value value = plain(operand);
  if (value.known) return value;
  const ir::Variable& read =
      environment_.compilation().builder().draft().variable(pool_.scope(value.expr).front());
  environment_.fail("not-constant", fmt::format("this must be a constant, but it depends on {}", read.name),
                    operand.location);
}

std::int64_t Algebra::whole_constant(const Operand& operand) const {
  constexpr double largest_exact = 0x1p53 - 1;
  const double value = constant({number(operand), operand.location}).number;
  if (value != std::floor(value)) {
    environment_.fail("not-whole", fmt::format("expected a whole number, but found {}", value),
                      operand.location);
  }
  if (std::abs(value) > largest_exact) {
    environment_.fail("overflow", fmt::format("overflow: {} is too large for a whole number", value),
                      operand.location);
  }
  return static_cast<std::int64_t>(value);
}

// The tree of choices and distributions at `root`, down to its values, operands first.
std::vector<ir::ExprId> Algebra::outcomes_in(ir::ExprId root) const {
  std::set<ir::ExprId> nodes{root};
  for (auto node = nodes.end(); node != nodes.begin();) {
    const std::span<const ir::ExprId> parts = pool_.operands(*--node);
    const bool chooses = pool_.op(*node) == ir::Op::choose;
    for (std::size_t i = chooses ? 1 : 0; i < parts.size(); i += chooses ? 1 : 2) nodes.insert(parts[i]);
  }
  return {nodes.begin(), nodes.end()};
}

Value Algebra::relabel(const Operand& operand, const Enumeration& enumeration) {
  const auto position_of = [&](double id) -> double {
    const Symbol& label = environment_.names().label(id);
    const auto found = label.positions.find(&enumeration);
    if (found != label.positions.end()) return found->second;
    environment_.fail("type-mismatch", fmt::format("'{}' is not a value of {}", label.name, enumeration.name),
                      operand.location);
  };
  if (operand.value.known) return {Value::Kind::member, position_of(operand.value.number), &enumeration};
  const std::vector<ir::ExprId> nodes = outcomes_in(operand.value.expr);
  environment_.compilation().work(operand.location, work_per_node * static_cast<double>(nodes.size()));
  std::vector<ir::ExprId> mapped;
  for (const ir::ExprId node : nodes) {
    std::vector<ir::ExprId> parts(pool_.operands(node).begin(), pool_.operands(node).end());
    const bool chooses = pool_.op(node) == ir::Op::choose;
    for (std::size_t i = chooses ? 1 : 0; i < parts.size(); i += chooses ? 1 : 2) {
      parts[i] = mapped[ir::position_in(nodes, parts[i])];
    }
    mapped.push_back(parts.empty() ? pool_.constant(position_of(pool_.value(node)))
                                   : pool_.make(pool_.op(node), parts));
  }
  return like({Value::Kind::member, 0, &enumeration}, mapped.back());
}

Value Algebra::member(const Operand& operand) {
  if (operand.value.kind == Value::Kind::member) return plain(operand);
  if (operand.value.kind != Value::Kind::label) mismatch(operand, "a value of an enumeration");
  environment_.fail("ambiguous-value",
                    "several enumerations have this value, and nothing here says which is meant",
                    operand.location);
}

Value Algebra::convert(const Operand& operand, const Type& type, const char* range_code) {
  Value value = operand.value;
  if (type.kind == Type::Kind::any) return value;
  if (type.kind == Type::Kind::enumeration) {
    if (value.kind == Value::Kind::label) return relabel(operand, *type.enumeration);
    if (value.enumeration != type.enumeration) mismatch(operand, "a value of " + type.describe());
    return value;
  }
  if (type.kind == Type::Kind::boolean) {
    if (!is_condition(value)) mismatch(operand, "a boolean");
    value.kind = Value::Kind::boolean;
    return value;
  }
  if (!value.is_numeric()) mismatch(operand, "a number");
  value.kind = Value::Kind::number;
  if (!value.known || type.kind == Type::Kind::real) return value;
  const std::int64_t whole = whole_constant(operand);
  if (type.kind == Type::Kind::range && (whole < type.lowest || whole - type.lowest >= type.size)) {
    environment_.fail(range_code, fmt::format("{} is out of the range {}", whole, type.describe()),
                      operand.location);
  }
  return value;
}

Value Algebra::unify(std::span<Operand> operands) {
  Value shape = operands.front().value;
  for (const Operand& operand : operands) {
    const Value& value = operand.value;
    if (value.kind >= Value::Kind::type) mismatch(operand, "a value");
    if (shape.is_numeric() && !value.is_numeric())
      mismatch(operand, shape.kind == Value::Kind::boolean ? "a boolean" : "a number");
    if (shape.kind == Value::Kind::boolean || (shape.kind == Value::Kind::label && !value.is_numeric()))
      shape = value;
  }
  for (Operand& operand : operands) {
    if (shape.kind == Value::Kind::member) operand.value = convert(operand, Type::of(*shape.enumeration));
    if (shape.kind == Value::Kind::label && operand.value.is_numeric())
      mismatch(operand, "a value of an enumeration");
  }
  return shape;
}

void Algebra::refuse_result(ir::Op op, std::span<const Value> operands, double result, Location where) const {
  const bool at_pole = op == ir::Op::power && operands.front().number == 0;
  if (std::isinf(result) && !at_pole)
    environment_.fail("overflow", "overflow: the result is too large for a number", where);
  std::vector<double> numbers;
  for (const Value& operand : operands) numbers.push_back(operand.number);
  environment_.fail("not-a-number",
                    fmt::format("{}({}) is not a number", op == ir::Op::power ? "pow" : ir::name(op),
                                fmt::join(numbers, ", ")),
                    where);
}

Value Algebra::apply(ir::Op op, std::span<const Value> operands, Location where) {
  Value result{ir::yields_condition(op) ? Value::Kind::boolean : Value::Kind::number};
  if ((op == ir::Op::divide || op == ir::Op::modulo) && operands[1].known && operands[1].number == 0) {
    environment_.fail("division-by-zero", "division by zero", where);
  }
  if (!operands.empty() && op < ir::Op::bernoulli && std::ranges::all_of(operands, &Value::known)) {
    result.number =
        ir::compute_with(op, operands.size(), [&](std::size_t i) { return operands[i].number; }) + 0.0;
  } else {
    // Checking a distribution later makes nodes for each of its outcomes.
    const auto count = static_cast<double>(operands.size());
    environment_.compilation().work(where,
                                    op == ir::Op::discrete ? work_per_node * count : work_per_node + count);
    std::vector<ir::ExprId> parts;
    parts.reserve(operands.size());
    for (const Value& operand : operands) parts.push_back(expr(operand));
    result = like(result, pool_.make(op, std::move(parts)));
    if (result.known && op != ir::Op::multiply && op != ir::Op::all && op != ir::Op::any) ++decided_by_range_;
  }
  // The logarithm of 0 is minus infinity, which as a reward forbids the action.
  const auto is_infinite = [](const Value& value) { return value.known && std::isinf(value.number); };
  const bool meant = op == ir::Op::log || std::ranges::any_of(operands, is_infinite);
  if (std::isnan(result.number) || (std::isinf(result.number) && !meant))
    refuse_result(op, operands, result.number, where);
  return result;
}

Value Algebra::compare(Sign sign, const Operand& left, const Operand& right) {
  std::array sides{Operand{plain(left), left.location}, Operand{plain(right), right.location}};
  const bool orders = sign != Sign::equal && sign != Sign::unequal;
  if (unify(sides).kind == Value::Kind::label && orders) member(left);
  if (sign == Sign::greater || sign == Sign::greater_equal) std::swap(sides[0], sides[1]);
  ir::Op op = sign == Sign::less || sign == Sign::greater ? ir::Op::less : ir::Op::less_equal;
  if (!orders) op = ir::Op::equal;
  const Value result = apply(op, {sides[0].value, sides[1].value}, left.location);
  return sign == Sign::unequal ? apply(ir::Op::logical_not, {result}, left.location) : result;
}

Value Algebra::choose(std::span<const ir::ExprId> conditions, std::span<Operand> branches) {
  if (conditions.empty()) return branches.front().value;
  environment_.compilation().work(branches.front().location,
                                  work_per_node * static_cast<double>(conditions.size()));
  const Value shape = unify(branches);
  ir::ExprId result = expr(branches.back().value);
  for (std::size_t i = conditions.size(); i-- > 0;)
    result = pool_.choose(conditions[i], expr(branches[i].value), result);
  return like(shape, result);
}

}  // namespace fmdp::frontend::language
