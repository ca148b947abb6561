// The uses of names: calling a definition, and reading one instance of something with indices.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "frontend/fmdp/builtins.hpp"
#include "frontend/fmdp/evaluator.hpp"
#include "frontend/fmdp/resolve.hpp"
#include "ir/distribution.hpp"

namespace fmdp::frontend::language {
namespace {

Value label_value(const Symbol& label) {
  if (label.positions.size() > 1) return {Value::Kind::label, label.label};
  const auto& [enumeration, position] = *label.positions.begin();
  return Value::at(Type::of(*enumeration), position);
}

}  // namespace

Symbol& Evaluator::callee(const Expr& use) {
  Symbol* symbol = use.symbol;
  if (use.slot >= 0) {
    const Value local = environment_.local(use.slot);
    if (local.kind != Value::Kind::function)
      algebra_.mismatch({local, use.location}, "a variable or a function with indices");
    symbol = local.function;
  }
  // The resolver has said more, and its report stands.
  if (symbol == nullptr)
    environment_.fail("unknown-name", fmt::format("unknown name '{}'", use.name), use.location);
  if (std::string complaint = arity_complaint(*symbol, use); !complaint.empty()) {
    environment_.fail("wrong-arguments", std::move(complaint), use.location);
  }
  prepare(*symbol, use.location);
  return *symbol;
}

Value Evaluator::reference(const Expr& use) {
  if (!use.called && use.slot >= 0) return next_value(environment_.local(use.slot), use);
  if (!use.called && !use.primed && use.symbol != nullptr && use.symbol->arity > 0) {
    return {.kind = Value::Kind::function, .function = use.symbol};
  }
  Symbol& symbol = callee(use);
  switch (symbol.kind) {
    case Symbol::Kind::indexed: {
      std::vector<ir::Value> positions;
      return select(symbol, use, arguments(symbol, use), positions);
    }
    case Symbol::Kind::function: return next_value(call(symbol, arguments(symbol, use), use.location), use);
    case Symbol::Kind::builtin:
      return next_value(symbol.builtin->evaluate(*this, use, symbol.builtin->op), use);
    case Symbol::Kind::label: return next_value(label_value(symbol), use);
    case Symbol::Kind::type: return next_value(type_value(symbol.type, use.location), use);
    default:
      environment_.fail("type-mismatch", fmt::format("'{}' holds statements, and has no value", symbol.name),
                        use.location);
  }
}

// The value itself, unless the name has a prime.
Value Evaluator::next_value(const Value& value, const Expr& use) {
  if (!use.primed) return value;
  ir::ModelBuilder& builder = compilation_.builder();
  if (!value.known && builder.pool().op(value.expr) == ir::Op::variable) {
    const ir::VarId id = builder.pool().variable_of(value.expr);
    if (builder.draft().variable(id).role == ir::Role::state && !is_clock(id))
      return algebra_.like(value, builder.read(builder.next(id)));
  }
  environment_.fail("not-a-state",
                    fmt::format("'{}' is not a state variable, so it has no next value", use.name),
                    use.location);
}

Value Evaluator::steps_left(const Expr& use) {
  if (clock_) return algebra_.like(Value::of(0), compilation_.builder().read(*clock_));
  if (!all_declared_)
    environment_.fail("not-constant", fmt::format("this must be a constant, but it depends on {}", use.name),
                      use.location);
  environment_.fail("needs-horizon",
                    fmt::format("'{}' needs a horizon, and the objective has none", use.name), use.location);
}

std::vector<Value> Evaluator::arguments(const Symbol& symbol, const Expr& use) {
  std::vector<Value> values;
  values.reserve(use.operands.size());
  for (const Expr& argument : use.operands) {
    const Type& wanted = symbol.parameters[values.size()];
    if (symbol.kind == Symbol::Kind::indexed) {
      values.push_back(index(argument, wanted));
      continue;
    }
    const Operand given = operand(argument);
    if (wanted.kind != Type::Kind::any) algebra_.plain(given);
    values.push_back(algebra_.convert(given, wanted));
  }
  return values;
}

Value Evaluator::index(const Expr& expr, const Type& type) {
  const Value value =
      algebra_.convert({algebra_.plain(operand(expr)), expr.location}, type, "index-out-of-range");
  if (value.known) return value;
  const std::optional<std::string> example =
      type.size == 0 ? ""
                     : environment_.example_of(
                           ir::invalid_where(environment_.pool(), value.expr, type.domain()), expr.location);
  if (!example) return value;
  environment_.fail("index-out-of-range",
                    fmt::format("this index {} out of the range {}{}; guard it with 'if', or clamp it",
                                example->empty() ? "may be" : "is", type.describe(), *example),
                    expr.location);
}

// An index that depends on the state becomes a choice among the instances.
Value Evaluator::select(const Symbol& symbol, const Expr& use, std::span<const Value> indices,
                        std::vector<ir::Value>& positions) {
  if (positions.size() == indices.size()) return next_value(symbol.read(positions), use);
  compilation_.check_stack(use.location);
  const Value& chosen = indices[positions.size()];
  const Type& type = symbol.parameters[positions.size()];
  const auto position_of = [&](double number) {
    return static_cast<ir::Value>(
        std::clamp(number - static_cast<double>(type.lowest), 0.0, static_cast<double>(type.size - 1)));
  };
  const auto instance = [&](ir::Value position) {
    positions.push_back(position);
    const Value value = select(symbol, use, indices, positions);
    positions.pop_back();
    return value;
  };
  if (chosen.known) return instance(position_of(chosen.number));

  const ir::Range range = environment_.pool().range(chosen.expr);
  std::vector<ir::ExprId> conditions;
  std::vector<Operand> branches;
  for (ir::Value position = position_of(range.low); position <= position_of(range.high); ++position) {
    conditions.push_back(
        algebra_.expr(algebra_.apply(ir::Op::equal, {chosen, Value::at(type, position)}, use.location)));
    branches.push_back({instance(position), use.location});
  }
  conditions.pop_back();
  return algebra_.choose(conditions, branches);
}

void Evaluator::enter(Symbol& definition, const std::vector<Value>& arguments, Location used_at) {
  environment_.enter(definition, used_at);
  for (std::size_t i = 0; i < arguments.size(); ++i)
    environment_.bind(definition.declaration->parameters[i].name, arguments[i]);
}

void Evaluator::call(Symbol& procedure, const Expr& use, const std::function<void()>& body) {
  const std::vector<Value> values = arguments(procedure, use);
  const Environment::Scope scope(environment_);
  enter(procedure, values, use.location);
  body();
}

Value Evaluator::call(Symbol& function, std::vector<Value> arguments, Location used_at) {
  if (const auto known = function.results.find(arguments); known != function.results.end())
    return known->second;
  const std::size_t steps_before = steps_;
  const std::size_t examples_before = environment_.examples_sought();
  const Environment::Scope scope(environment_);
  enter(function, arguments, used_at);
  const Value result = algebra_.convert(operand(function.declaration->values[0]), function.type);
  // A result that leant on the caller's assumptions must be checked again for the next caller.
  constexpr std::size_t steps_worth_saving = 64;
  if ((arguments.empty() || steps_ - steps_before > steps_worth_saving) &&
      environment_.examples_sought() == examples_before) {
    compilation_.work_to_store(used_at, arguments);
    function.results.emplace(std::move(arguments), result);
  }
  return result;
}

}  // namespace fmdp::frontend::language
