#include "frontend/fmdp/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "frontend/fmdp/builtins.hpp"

namespace fmdp::frontend::language {
namespace {

std::string with_underscores(std::string name) {
  std::ranges::replace(name, '-', '_');
  return name;
}

// Whether its bare name is a value, and so cannot also be that of an enumeration's value.
bool stands_alone(const Symbol& symbol) {
  return symbol.arity == 0 && symbol.kind != Symbol::Kind::procedure &&
         !symbol.declared_by(Statement::Kind::action);
}

Symbol::Kind declared_kind(const Statement& statement) {
  switch (statement.kind) {
    case Statement::Kind::type: return Symbol::Kind::type;
    case Statement::Kind::function: return Symbol::Kind::function;
    case Statement::Kind::procedure: return Symbol::Kind::procedure;
    default: return Symbol::Kind::indexed;
  }
}

}  // namespace

Names::Names(Compilation& compilation) : compilation_(compilation) {
  for (const Builtin& builtin : builtins()) {
    Symbol& symbol = symbols_.emplace_back(
        Symbol{.kind = Symbol::Kind::builtin, .name = std::string(builtin.name), .builtin = &builtin});
    (builtin.is_for_library ? for_library_ : builtin_.values)[symbol.name] = &symbol;
  }
  for (const Type& type : {Type::boolean(), Type{Type::Kind::integer}, Type{Type::Kind::real}}) {
    builtin_.types[type.describe()] = &add_type(type.describe(), {}, type);
  }
}

Symbol* Names::look_up(const Table& table, const std::string& name) {
  const auto found = table.find(name);
  return found == table.end() ? nullptr : found->second;
}

Symbol& Names::add_type(std::string name, Location where, Type type) {
  return symbols_.emplace_back(
      Symbol{.kind = Symbol::Kind::type, .name = std::move(name), .location = where, .type = type});
}

Symbol& Names::add_label(const std::string& name, Location where) {
  Symbol*& label = labels_[name];
  if (label == nullptr) {
    const auto id = static_cast<double>(first_label + labels_by_id_.size());
    label = &symbols_.emplace_back(
        Symbol{.kind = Symbol::Kind::label, .name = name, .location = where, .label = id});
    labels_by_id_.push_back(label);
  }
  return *label;
}

Symbol& Names::add_data_type(const std::string& name, Location where, std::vector<std::string> labels) {
  const Enumeration& values =
      enumerations_.emplace_back(Enumeration{name, ir::Domain::enumeration(std::move(labels))});
  for (ir::Value position = 0; position < values.domain.size; ++position) {
    Symbol& label = add_label(values.domain.label(position), where);
    label.is_data = label.is_data || label.positions.empty();
    label.positions[&values] = position;
  }
  return add_type(name, where, Type::of(values));
}

void Names::import(const Vocabulary& vocabulary) {
  std::vector<Type> types;
  for (const Vocabulary::Type& foreign : vocabulary.types) {
    const std::string name =
        foreign.name.empty() ? fmt::format("{{{}}}", fmt::join(foreign.values, ", ")) : foreign.name;
    const Enumeration& values =
        enumerations_.emplace_back(Enumeration{name, ir::Domain::enumeration(foreign.values)});
    Symbol& symbol = add_type(name, foreign.location, types.emplace_back(Type::of(values)));
    model_.types[name] = &symbol;
    model_.types.emplace(with_underscores(name), &symbol);
    for (ir::Value position = 0; position < values.domain.size; ++position) {
      const std::string& exact = foreign.values[position];
      add_label(exact, foreign.location).positions[&values] = position;
      add_label(with_underscores(exact.substr(exact.starts_with('@') ? 1 : 0)), foreign.location)
          .positions.emplace(&values, position);
    }
  }
  for (const Vocabulary::Symbol& foreign : vocabulary.symbols) {
    Symbol& symbol = symbols_.emplace_back(
        Symbol{.name = foreign.name, .location = foreign.location, .arity = foreign.parameters.size()});
    for (const std::size_t type : foreign.parameters) symbol.parameters.push_back(types[type]);
    Value shape = foreign.yields == Vocabulary::Symbol::Yields::boolean ? Value::truth(false) : Value::of(0);
    if (foreign.yields == Vocabulary::Symbol::Yields::value_of_type)
      shape = Value::at(types[foreign.type], 0);
    symbol.read = [read = foreign.read, shape, &pool = compilation_.pool()](Positions positions) {
      return shape.with_expr(pool, read(positions));
    };
    model_.values[foreign.name] = &symbol;
    model_.values.emplace(with_underscores(foreign.name), &symbol);
  }
}

void Names::declare(Module& module) {
  for (Statement& statement : module.statements) {
    if (statement.is_declaration()) declare(statement, module.is_library ? library_ : model_);
  }
}

void Names::declare(Statement& statement, Level& level) {
  const bool is_type = statement.kind == Statement::Kind::type;
  declare_enumeration(statement.type, is_type ? statement.name : "");
  for (Binding& parameter : statement.parameters) declare_enumeration(parameter.type, "");
  Symbol*& entry = (is_type ? level.types : level.values)[statement.name];
  if (entry != nullptr) return report_duplicate(statement.name, statement.location, *entry);
  entry = statement.symbol = &symbols_.emplace_back(Symbol{.kind = declared_kind(statement),
                                                           .name = statement.name,
                                                           .location = statement.location,
                                                           .declaration = &statement,
                                                           .arity = statement.parameters.size(),
                                                           .ready = false});
  const Symbol* label = look_up(labels_, statement.name);
  if (label != nullptr && !is_type && &level == &model_ && stands_alone(*entry)) {
    report_duplicate(statement.name, statement.location, *label);
  }
}

void Names::declare_enumeration(Expr& braces, const std::string& name) {
  if (braces.kind != Expr::Kind::braces) return;
  std::vector<std::string> labels;
  for (const Expr& value : braces.operands) {
    labels.push_back(value.name);
    if (value.kind == Expr::Kind::name && !value.called && !value.primed) continue;
    compilation_.diagnostics().error(
        "syntax", "the values of an enumeration are names; a range is written 1..3", value.location);
    compilation_.diagnostics().stop_if_errors();
  }
  compilation_.require(Limit::domain_size, static_cast<double>(labels.size()), braces.location);
  if (name.empty() && unnamed_enumerations_.contains(labels)) {
    braces.symbol = unnamed_enumerations_[labels];
    return;
  }
  const Enumeration& values = enumerations_.emplace_back(Enumeration{
      name.empty() ? fmt::format("{{{}}}", fmt::join(labels, ", ")) : name, ir::Domain::enumeration(labels)});
  braces.symbol = &add_type(values.name, braces.location, Type::of(values));
  if (name.empty()) unnamed_enumerations_[labels] = braces.symbol;
  for (ir::Value position = 0; position < values.domain.size; ++position) {
    const Expr& value = braces.operands[position];
    Symbol& label = add_label(value.name, value.location);
    const Symbol* other = look_up(model_.values, value.name);
    if (!label.positions.emplace(&values, position).second) {
      report_duplicate(value.name, value.location, label);
    } else if (other != nullptr && stands_alone(*other)) {
      report_duplicate(value.name, value.location, *other);
    }
  }
}

void Names::report_duplicate(const std::string& name, Location where, const Symbol& earlier) {
  compilation_.diagnostics().error("duplicate-name", fmt::format("'{}' is declared twice", name), where,
                                   {{"it is first declared here", earlier.location.origin()}});
}

Symbol* Names::find(const Expr& use, bool from_library) const {
  Symbol* builtin = look_up(builtin_.values, use.name);
  if (builtin != nullptr && !use.generators.empty()) return builtin;
  Symbol* given = look_up(library_.values, use.name);
  if (given == nullptr) given = builtin;
  if (from_library && given == nullptr) given = look_up(for_library_, use.name);
  if (from_library) return given != nullptr ? given : find_type(use.name, true);

  Symbol* own = look_up(model_.values, use.name);
  if (!use.operands.empty()) {
    // A variable called `count` or `size` leaves the function of that name in reach.
    if (own != nullptr && (own->arity > 0 || given == nullptr)) return own;
    if (given != nullptr) return given;
  }
  Symbol* label = look_up(labels_, use.name);
  Symbol* data = label != nullptr && label->is_data ? std::exchange(label, nullptr) : nullptr;
  // Its bare name would mean nothing as a function, so the data may have it.
  if (data != nullptr && !use.called && given != nullptr && given->builtin != nullptr &&
      given->builtin->arity != 0)
    given = nullptr;
  if (own != nullptr && (label == nullptr || use.called || stands_alone(*own))) return own;
  for (Symbol* found : {label, look_up(model_.types, use.name), given, find_type(use.name, true)}) {
    if (found != nullptr) return found;
  }
  return data;
}

Symbol* Names::find_type(const std::string& name, bool from_library) const {
  for (const Level* level : {from_library ? &library_ : &model_, &library_, &builtin_}) {
    if (Symbol* found = look_up(level->types, name)) return found;
  }
  return nullptr;
}

std::vector<std::string> Names::spellings(bool types_only) const {
  std::vector<const Table*> tables{&model_.types, &library_.types, &builtin_.types};
  if (!types_only)
    tables.insert(tables.begin(), {&model_.values, &labels_, &library_.values, &builtin_.values});
  std::vector<std::string> names;
  for (const Table* table : tables) {
    for (const auto& [name, symbol] : *table) {
      if (name.find_first_of("-@") == std::string::npos) names.push_back(name);
    }
  }
  return names;
}

}  // namespace fmdp::frontend::language
