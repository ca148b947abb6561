#include "frontend/fmdp/evaluator.hpp"

#include <fmt/format.h>

namespace fmdp::frontend::language {

Value Evaluator::evaluate(const Expr& expr) {
  if (++steps_ > last_step_) throw TrialTooLong{};
  compilation_.work_to_evaluate(expr.location, environment_.pool());
  compilation_.check_stack(expr.location);
  switch (expr.kind) {
    case Expr::Kind::number: return Value::of(expr.number);
    case Expr::Kind::boolean: return Value::truth(expr.number != 0);
    case Expr::Kind::name: return reference(expr);
    case Expr::Kind::conditional: return conditional(expr);
    case Expr::Kind::cases: return cases(expr);
    case Expr::Kind::disjunction: return junction(expr, ir::Op::any);
    case Expr::Kind::conjunction: return junction(expr, ir::Op::all);
    case Expr::Kind::sum: return sum(expr);
    case Expr::Kind::product: return product(expr);
    case Expr::Kind::range: return type_value(type(expr), expr.location);
    case Expr::Kind::negation:
      return algebra_.apply(ir::Op::logical_not, {condition(expr.operands[0])}, expr.location);
    case Expr::Kind::minus:
      return algebra_.apply(ir::Op::multiply, {Value::of(-1), number(expr.operands[0])}, expr.location);
    case Expr::Kind::comparison: {
      const Operand left = operand(expr.operands[0]);
      return algebra_.compare(expr.infixes[0].sign, left, operand(expr.operands[1]));
    }
    case Expr::Kind::text:
      environment_.fail("misplaced-expression", std::string(misplaced_text), expr.location);
    case Expr::Kind::otherwise:
    case Expr::Kind::outcome:
      environment_.fail("misplaced-expression",
                        "this belongs in discrete(value: probability, value: otherwise)", expr.location);
    default:
      environment_.fail("misplaced-expression",
                        "a list stands only after 'in', or as the table of a declaration with indices, "
                        "as in 'const w(1..3) = [4, 5, 6];'",
                        expr.location);
  }
}

Value Evaluator::conditional(const Expr& expr) {
  const Environment::Scope scope(environment_);
  std::vector<ir::ExprId> conditions;
  std::vector<Operand> branches;
  const Expr* last = &expr.operands.back();
  for (std::size_t i = 0; i + 1 < expr.operands.size(); i += 2) {
    const Value test = condition(expr.operands[i]);
    if (!test.known) {
      conditions.push_back(test.expr);
      branches.push_back(branch(expr.operands[i + 1], test.expr));
    } else if (test.number == 0) {
      skip({&expr.operands[i + 1], 1});
    } else {
      last = &expr.operands[i + 1];
      skip(std::span(expr.operands).subspan(i + 2));
      break;
    }
  }
  if (conditions.empty()) return evaluate(*last);
  branches.push_back(operand(*last));
  return algebra_.choose(conditions, branches);
}

// Evaluates `expr` where `test` holds, and leaves the assumption that it does not.
Operand Evaluator::branch(const Expr& expr, ir::ExprId test) {
  Operand result;
  {
    const Environment::Scope scope(environment_);
    environment_.assume(test);
    result = operand(expr);
  }
  environment_.assume(test, false);
  return result;
}

Value Evaluator::matches(const Expr& patterns, std::span<const Operand> subjects) {
  if (patterns.operands.size() == 1 && !patterns.operands[0].present()) return Value::truth(true);
  if (patterns.operands.size() != subjects.size()) {
    environment_.fail("wrong-arguments",
                      fmt::format("this row has {} patterns, but the case has {}", patterns.operands.size(),
                                  subjects.size()),
                      patterns.location);
  }
  std::vector<Value> tests;
  for (std::size_t i = 0; i < subjects.size(); ++i) {
    const Expr& pattern = patterns.operands[i];
    if (pattern.kind == Expr::Kind::range) {
      tests.push_back(algebra_.compare(Sign::greater_equal, subjects[i], operand(pattern.operands[0])));
      tests.push_back(algebra_.compare(Sign::less_equal, subjects[i], operand(pattern.operands[1])));
    } else if (pattern.present()) {
      tests.push_back(algebra_.compare(Sign::equal, subjects[i], operand(pattern)));
    }
  }
  return algebra_.apply(ir::Op::all, tests, patterns.location);
}

Value Evaluator::cases(const Expr& expr) {
  std::vector<Operand> subjects;
  for (const Expr& subject : expr.operands[0].operands) subjects.push_back(operand(subject));
  std::vector<ir::ExprId> conditions;
  std::vector<Operand> branches;
  {
    const Environment::Scope scope(environment_);
    for (std::size_t i = 1; i < expr.operands.size(); i += 2) {
      const Value test = matches(expr.operands[i], subjects);
      if (test.known && test.number == 0) continue;
      if (test.known) {
        branches.push_back(operand(expr.operands[i + 1]));
        return algebra_.choose(conditions, branches);
      }
      conditions.push_back(test.expr);
      branches.push_back(branch(expr.operands[i + 1], test.expr));
    }
  }
  ir::ExprPool& pool = environment_.pool();
  const std::optional<std::string> gap =
      conditions.empty()
          ? ""
          : environment_.example_of(pool.logical_not(pool.make(ir::Op::any, conditions)), expr.location);
  if (gap) {
    environment_.fail("missing-case",
                      fmt::format("no row {}{}; add one, or a last row '_'",
                                  gap->empty() && !conditions.empty() ? "may match" : "matches", *gap),
                      expr.location);
  }
  conditions.pop_back();
  return algebra_.choose(conditions, branches);
}

Value Evaluator::junction(const Expr& expr, ir::Op op) {
  const Environment::Scope scope(environment_);
  const bool neutral = op == ir::Op::all;
  std::vector<Value> open;
  for (const Expr& part : expr.operands) {
    const Value value = condition(part);
    if (value.known && (value.number != 0) != neutral) {
      skip({&part + 1, expr.operands.data() + expr.operands.size()});
      return value;
    }
    if (value.known) continue;
    open.push_back(value);
    environment_.assume(value.expr, neutral);
  }
  return open.empty() ? Value::truth(neutral) : algebra_.apply(op, open, expr.location);
}

Value Evaluator::sum(const Expr& expr) {
  std::vector<Value> terms;
  terms.reserve(expr.operands.size());
  terms.push_back(number(expr.operands[0]));
  for (std::size_t i = 0; i < expr.infixes.size(); ++i) {
    const Value term = number(expr.operands[i + 1]);
    const auto& [sign, where] = expr.infixes[i];
    terms.push_back(sign == Sign::plus ? term
                                       : algebra_.apply(ir::Op::multiply, {Value::of(-1), term}, where));
  }
  return algebra_.apply(ir::Op::add, terms, expr.infixes[0].location);
}

Value Evaluator::product(const Expr& expr) {
  std::vector<Value> factors{number(expr.operands[0])};
  const auto so_far = [&](Location where) {
    return factors.size() == 1 ? factors[0] : algebra_.apply(ir::Op::multiply, factors, where);
  };
  for (std::size_t i = 0; i < expr.infixes.size(); ++i) {
    const Value factor = number(expr.operands[i + 1]);
    const auto& [sign, where] = expr.infixes[i];
    if (sign == Sign::times) {
      factors.push_back(factor);
    } else {
      factors = {algebra_.apply(sign == Sign::divide ? ir::Op::divide : ir::Op::modulo,
                                {so_far(where), factor}, where)};
    }
  }
  return so_far(expr.infixes.back().location);
}

Value Evaluator::type_value(const Type& type, Location where) {
  const auto [stored, is_new] = types_.insert(type);
  constexpr double work_per_type = 20;
  if (is_new) compilation_.work(where, work_per_type);
  return {.kind = Value::Kind::type, .type = &*stored};
}

Type Evaluator::type(const Expr& expr) {
  if (!expr.present()) return {};
  if (expr.kind == Expr::Kind::braces && expr.symbol != nullptr) return expr.symbol->type;
  if (expr.kind == Expr::Kind::range) {
    const std::int64_t lowest = algebra_.whole_constant(operand(expr.operands[0]));
    const std::int64_t highest = algebra_.whole_constant(operand(expr.operands[1]));
    return {Type::Kind::range, lowest, std::max<std::int64_t>(highest - lowest + 1, 0)};
  }
  const Operand found = operand(expr);
  if (found.value.kind != Value::Kind::type) algebra_.mismatch(found, "a type or a range");
  return *found.value.type;
}

Type Evaluator::finite_type(const Expr& expr) {
  const Type found = type(expr);
  if (found.is_finite()) return found;
  environment_.fail(
      "infinite-type",
      fmt::format("'{}' has no end; use bool, a range such as 0..9, or an enumeration", found.describe()),
      expr.location);
}

Type Evaluator::domain_type(const Expr& expr) {
  const Type found = finite_type(expr);
  compilation_.require(Limit::domain_size, static_cast<double>(found.size), expr.location);
  return found;
}

void Evaluator::generate(std::span<const Binding> generators,
                         const std::function<void(const Operand&)>& visit) {
  generate(generators, {Value::truth(true)}, visit);
}

void Evaluator::generate(std::span<const Binding> generators, const Operand& filter,
                         const std::function<void(const Operand&)>& visit) {
  if (generators.empty()) return visit(filter);
  const Binding& generator = generators.front();
  compilation_.check_stack(generator.location);
  const auto step = [&](const Value& value) {
    const Environment::Scope scope(environment_);
    compilation_.work(generator.location);
    environment_.bind(generator.name, value);
    const Value test = generator.filter.present() ? condition(generator.filter) : Value::truth(true);
    if (!test.known) {
      environment_.assume(test.expr);
      const Location where = generator.filter.location;
      generate(generators.subspan(1), {algebra_.apply(ir::Op::all, {filter.value, test}, where), where},
               visit);
    } else if (test.number != 0) {
      generate(generators.subspan(1), filter, visit);
    }
  };
  if (generator.type.kind == Expr::Kind::list || generator.type.kind == Expr::Kind::braces) {
    for (const Expr& item : generator.type.operands) step(evaluate(item));
    return;
  }
  const Type values = finite_type(generator.type);
  compilation_.require(Limit::grounding_work, static_cast<double>(values.size), generator.type.location);
  steps_ += values.size;
  for (std::int64_t position = 0; position < values.size; ++position) step(Value::at(values, position));
}

}  // namespace fmdp::frontend::language
