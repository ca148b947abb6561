// What declarations make: types, constants, tables, relations and the ground variables.
#include <fmt/format.h>

#include <cmath>

#include "frontend/common/encoding.hpp"
#include "frontend/fmdp/builtins.hpp"
#include "frontend/fmdp/evaluator.hpp"
#include "frontend/fmdp/sheets.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::frontend::language {
namespace {

double instance_count(const Symbol& symbol) {
  double count = 1;
  for (const Type& type : symbol.parameters)
    count = type.size == 0 ? 0 : count * static_cast<double>(type.size);
  return count;
}

// `values` are in the order of `for_each_instance`.
std::function<Value(Positions)> table_reader(const Symbol& symbol, std::vector<Value> values) {
  return [&symbol, values = std::move(values)](Positions positions) {
    return values[symbol.entry_at(positions)];
  };
}

std::string ground_name(const Symbol& symbol, Positions positions) {
  std::string name = symbol.name;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    name += (i == 0 ? "(" : ",") + symbol.parameters[i].domain().label(positions[i]);
  }
  return positions.empty() ? name : name + ")";
}

// What `-D` gives, as a value of the same kind as the one that it replaces.
std::optional<Value> parse_define(const std::string& text, const Value& replaced, const Names& names) {
  if (!replaced.is_numeric()) {
    const Symbol* label = names.find_label(text);
    return label != nullptr ? std::optional(Value{Value::Kind::label, label->label}) : std::nullopt;
  }
  if (replaced.kind == Value::Kind::boolean) {
    const std::string word = lower_case(text);
    if (word == "true" || word == "false") return Value::truth(word == "true");
  }
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = ir::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, number);
  return error == std::errc() && stop == end && std::isfinite(number) ? std::optional(Value::of(number))
                                                                      : std::nullopt;
}

}  // namespace

void Evaluator::declare(const std::vector<Module>& modules) {
  for (const Module& module : modules) {
    for (const Statement& statement : module.statements) {
      if (Symbol* symbol = statement.symbol)
        compilation_.diagnostics().attempt([&] { prepare(*symbol, symbol->location); });
    }
  }
}

void Evaluator::declare_clock(int horizon) {
  compilation_.require(Limit::domain_size, horizon, {});
  clock_ = compilation_.builder().add_clock(horizon, nullptr);
}

void Evaluator::try_out_functions(const std::vector<Module>& modules) {
  all_declared_ = true;
  for (const Module& module : modules) {
    for (const Statement& statement : module.statements) {
      Symbol* symbol = statement.symbol;
      if (symbol != nullptr && symbol->ready && symbol->kind == Symbol::Kind::function && !module.is_library)
        compilation_.diagnostics().attempt([&] { try_out(*symbol); });
    }
  }
}

void Evaluator::prepare(Symbol& symbol, Location used_at) {
  if (symbol.ready) return;
  if (symbol.failure) throw ir::Error(*symbol.failure);
  try {
    work_out(symbol, used_at);
    symbol.ready = true;
  } catch (const ir::Error& error) {
    symbol.failure = error;
    throw;
  }
}

void Evaluator::work_out(Symbol& symbol, Location used_at) {
  const Statement& statement = *symbol.declaration;
  const Environment::Scope scope(environment_);
  environment_.enter(symbol, symbol.in_use ? used_at : symbol.location);
  for (const Binding& parameter : statement.parameters) {
    symbol.parameters.push_back(symbol.kind == Symbol::Kind::indexed ? domain_type(parameter.type)
                                                                     : type(parameter.type));
  }
  const bool is_variable =
      statement.kind >= Statement::Kind::state && statement.kind <= Statement::Kind::observation;
  symbol.type = is_variable ? domain_type(statement.type) : type(statement.type);
  if (symbol.type.is_finite() && symbol.type.size == 0) {
    environment_.fail("empty-range", "this range is empty: its end lies below its start",
                      statement.type.location);
  }
  if (declares_text(statement)) return declare_text(symbol);
  switch (statement.kind) {
    case Statement::Kind::param: return declare_param(symbol);
    case Statement::Kind::constant: return declare_table(symbol);
    case Statement::Kind::relation: return declare_relation(symbol);
    case Statement::Kind::action: symbol.type = Type::boolean(); return declare_variables(symbol);
    default:
      if (is_variable) declare_variables(symbol);
  }
}

void Evaluator::for_each_instance(Symbol& symbol, const std::function<void(Positions)>& visit) {
  if (instance_count(symbol) == 0) return;
  std::vector<ir::Value> positions(symbol.parameters.size());
  for (bool more = true; more;) {
    const Environment::Scope scope(environment_);
    compilation_.work(symbol.location, static_cast<double>(1 + positions.size()));
    for (std::size_t i = 0; i < positions.size(); ++i) {
      environment_.bind(symbol.declaration->parameters[i].name,
                        Value::at(symbol.parameters[i], positions[i]));
    }
    visit(positions);
    more = false;
    for (std::size_t i = positions.size(); !more && i-- > 0;) {
      more = ++positions[i] < symbol.parameters[i].size;
      if (!more) positions[i] = 0;
    }
  }
}

Operand Evaluator::declared_value(Symbol& symbol, Positions positions) {
  const Expr* entry = &symbol.declaration->values[0];
  if (names_builtin(*entry, "csv")) {
    if (symbol.entries.empty()) symbol.entries = read_entries(compilation_, environment_.names(), symbol);
    return {symbol.entries[symbol.entry_at(positions)], entry->location};
  }
  for (std::size_t i = 0; i < positions.size() && entry->kind == Expr::Kind::list; ++i) {
    const Type& type = symbol.parameters[i];
    if (std::ssize(entry->operands) != type.size) {
      environment_.fail("wrong-table-size",
                        fmt::format("this list has {} entries, but {} has {} values", entry->operands.size(),
                                    type.describe(), type.size),
                        entry->location);
    }
    entry = &entry->operands[positions[i]];
  }
  return operand(*entry);
}

Value Evaluator::constant_of(const Operand& operand, const Type& type) {
  return algebra_.convert({algebra_.constant(operand), operand.location}, type);
}

void Evaluator::declare_text(Symbol& symbol) {
  if (symbol.declared_by(Statement::Kind::param)) compilation_.define(symbol.name);
  symbol.read = [this, &symbol](Positions) -> Value {
    environment_.fail("misplaced-expression", std::string(misplaced_text),
                      symbol.declaration->values[0].location);
  };
}

void Evaluator::declare_param(Symbol& symbol) {
  const std::string* text = compilation_.define(symbol.name);
  Value value = constant_of(declared_value(symbol, {}), symbol.type);
  if (text != nullptr) {
    Type wanted = symbol.type;
    if (value.kind == Value::Kind::boolean) wanted = Type::boolean();
    if (value.kind == Value::Kind::member) wanted = Type::of(*value.enumeration);
    const auto refusal = [&] {
      const std::string kind = value.kind == Value::Kind::label ? "an enumeration" : wanted.describe();
      return ir::Error(ir::Fault::usage, "bad-param",
                       fmt::format("-D {0}={1}: '{0}' takes {2}", symbol.name, *text,
                                   kind == "real" ? "a number" : "a value of " + kind),
                       symbol.location.origin());
    };
    const std::optional<Value> given = parse_define(*text, value, environment_.names());
    if (!given) throw refusal();
    try {
      value = algebra_.convert({*given, symbol.location}, wanted);
    } catch (const ir::Error&) {
      throw refusal();
    }
  }
  symbol.read = table_reader(symbol, {value});
}

void Evaluator::declare_table(Symbol& symbol) {
  const double count = instance_count(symbol);
  compilation_.require(Limit::table_size, count, symbol.location);
  compilation_.options().budget.require_memory(count * sizeof(Value), "a constant table");
  std::vector<Value> values;
  values.reserve(static_cast<std::size_t>(count));
  for_each_instance(symbol, [&](Positions positions) {
    values.push_back(constant_of(declared_value(symbol, positions), symbol.type));
  });
  symbol.read = table_reader(symbol, std::move(values));
}

void Evaluator::declare_relation(Symbol& symbol) {
  std::set<std::vector<ir::Value>> tuples;
  for (const Expr& tuple : symbol.declaration->values) {
    if (names_builtin(tuple, "csv")) {
      for (auto& positions : read_tuples(compilation_, environment_.names(), symbol))
        tuples.insert(std::move(positions));
      continue;
    }
    if (tuple.kind != Expr::Kind::list)
      environment_.fail("syntax", "a relation is written {(a, b), ...} or csv(...)", tuple.location);
    if (tuple.operands.size() != symbol.arity) {
      environment_.fail("wrong-arguments",
                        fmt::format("'{}' has {} indices, but this gives {}", symbol.name, symbol.arity,
                                    tuple.operands.size()),
                        tuple.location);
    }
    std::vector<ir::Value> positions;
    for (const Type& type : symbol.parameters) {
      positions.push_back(type.position_of(constant_of(operand(tuple.operands[positions.size()]), type)));
    }
    tuples.insert(std::move(positions));
  }
  symbol.read = [tuples = std::move(tuples)](Positions positions) {
    return Value::truth(tuples.contains({positions.begin(), positions.end()}));
  };
}

void Evaluator::declare_variables(Symbol& symbol) {
  const Statement& statement = *symbol.declaration;
  // Even where its indices leave no instance.
  if (statement.kind == Statement::Kind::observation) compilation_.builder().draft().hides_state = true;
  const bool filtered = statement.kind == Statement::Kind::action && !statement.values.empty();
  if (filtered) {
    compilation_.require(Limit::table_size, instance_count(symbol), symbol.location);
    compilation_.options().budget.require_memory(instance_count(symbol) * sizeof(Value),
                                                 "an action's indices");
  } else {
    compilation_.reserve_variables(instance_count(symbol), symbol.location);
  }
  std::vector<Value> values;
  values.reserve(static_cast<std::size_t>(instance_count(symbol)));
  for_each_instance(symbol, [&](Positions positions) {
    if (filtered) {
      if (constant_of(operand(statement.values[0]), Type::boolean()).number == 0)
        return values.push_back(Value::truth(false));
      compilation_.reserve_variables(1, symbol.location);
    }
    const ir::VarId id = declare_variable(symbol, positions);
    declared_.resize(ir::index(id));
    declared_.resize(compilation_.builder().draft().variables.size(), true);  // With its next value.
    values.push_back(algebra_.like(Value::at(symbol.type, 0), compilation_.builder().read(id)));
  });
  symbol.read = table_reader(symbol, std::move(values));
}

ir::VarId Evaluator::declare_variable(Symbol& symbol, Positions positions) {
  const Statement& statement = *symbol.declaration;
  ir::ModelBuilder& builder = compilation_.builder();
  std::string name = ground_name(symbol, positions);
  const ir::Domain domain = symbol.type.domain();
  const ir::Origin origin = symbol.location.origin();
  if (statement.kind == Statement::Kind::random)
    return builder.add_intermediate(std::move(name), domain, origin);
  if (statement.kind == Statement::Kind::action)
    return builder.add_action(std::move(name), domain, 0, origin);
  if (statement.kind == Statement::Kind::observation) {
    const ir::Value usual =
        statement.values.size() < 2
            ? 0
            : symbol.type.position_of(constant_of(operand(statement.values[1]), symbol.type));
    return builder.add_observation(std::move(name), domain, usual, origin);
  }

  const bool is_state = statement.kind == Statement::Kind::state;
  if (statement.drawn && !is_state) {
    environment_.fail("misplaced-distribution",
                      "a control is chosen and not drawn; give its default with '='",
                      statement.values[0].location);
  }
  ir::Value standard = 0;
  if (!statement.values.empty() && !statement.drawn) {
    standard = symbol.type.position_of(constant_of(declared_value(symbol, positions), symbol.type));
  }
  return is_state ? builder.add_state(std::move(name), domain, standard, origin)
                  : builder.add_action(std::move(name), domain, standard, origin);
}

}  // namespace fmdp::frontend::language
