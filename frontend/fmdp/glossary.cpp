#include "frontend/fmdp/glossary.hpp"

#include <algorithm>

#include "frontend/fmdp/environment.hpp"
#include "frontend/fmdp/sheets.hpp"

namespace fmdp::frontend::language {
namespace {

Description::Index name_and_range(const Type& type) {
  if (type.kind == Type::Kind::any) return {};
  // An enumeration that has no name goes by its values, which the range gives.
  std::string name = type.kind == Type::Kind::range ? "int" : type.describe();
  if (name.starts_with('{')) name = "enumeration";
  return {name, type.is_finite() && type.size > 0 ? describe_range(type.domain()) : ""};
}

// Steps through the instances, the last index fastest. False after the last.
bool next_instance(const Symbol& symbol, std::vector<ir::Value>& positions) {
  for (std::size_t i = positions.size(); i-- > 0; positions[i] = 0) {
    if (++positions[i] < symbol.parameters[i].size) return true;
  }
  return false;
}

void describe_constant(const Environment& environment, const Symbol& symbol, Description& description) {
  if (std::ranges::count(symbol.parameters, 0, &Type::size) > 0) return;
  std::vector<ir::Value> positions(symbol.parameters.size());
  const Value first = symbol.read(positions);
  if (positions.empty()) description.value = environment.spell(first);
  if (description.type.empty() && first.is_numeric())
    description.type = first.kind == Value::Kind::boolean ? "bool" : "number";
  if (positions.empty() || first.kind != Value::Kind::number) return;
  double lowest = first.number;
  double highest = first.number;
  while (next_instance(symbol, positions)) {
    const double number = symbol.read(positions).number;
    lowest = std::min(lowest, number);
    highest = std::max(highest, number);
  }
  description.range = describe_range(lowest, highest);
}

}  // namespace

void describe_declarations(Compilation& compilation, const Names& names, const Module& module,
                           Glossary& glossary) {
  using Kind = Statement::Kind;
  const Environment environment(compilation, names);
  for (const Statement& statement : module.statements) {
    const Symbol* symbol = statement.symbol;
    if (symbol == nullptr || !symbol->ready || declares_text(statement)) continue;
    auto [type, range] = name_and_range(statement.kind == Kind::relation ? Type::boolean() : symbol->type);
    Description description{std::move(type), std::move(range)};
    for (std::size_t i = 0; i < symbol->parameters.size(); ++i) {
      Description::Index& index = description.indices.emplace_back(name_and_range(symbol->parameters[i]));
      const Expr& written = statement.parameters[i].type;
      if (written.kind == Expr::Kind::name && !written.called) index.type = written.name;
    }
    if (statement.kind == Kind::param || statement.kind == Kind::constant)
      describe_constant(environment, *symbol, description);
    (statement.kind == Kind::type ? glossary.types : glossary.values)[symbol->name] = std::move(description);
  }
}

}  // namespace fmdp::frontend::language
