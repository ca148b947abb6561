#include "frontend/rddl/glossary.hpp"

#include <algorithm>

namespace fmdp::frontend::rddl {
namespace {

Description::Index name_and_range(const Types& types, Sort sort) {
  if (!sort.is_object())
    return {sort.yields == Yields::boolean ? "bool" : sort.yields == Yields::integer ? "int" : "real"};
  const Type& type = types[sort.type];
  const bool is_listed = !type.awaits_objects && type.size() > 0;
  return {std::string(type.name.text), is_listed ? describe_range(ir::Domain::enumeration(type.values)) : ""};
}

void describe_constant(const Types& types, const Fluent& fluent, Description& description) {
  if (fluent.count == 0) return;
  double lowest = fluent.given.size() < fluent.count ? fluent.default_value : fluent.value(0);
  double highest = lowest;
  for (const auto& [index, number] : fluent.given) {
    lowest = std::min(lowest, number);
    highest = std::max(highest, number);
  }
  std::string& text = fluent.parameters.empty() ? description.value : description.range;
  if (fluent.sort.yields == Yields::integer || fluent.sort.yields == Yields::real) {
    text = describe_range(lowest, highest);
  } else if (fluent.parameters.empty() && !fluent.sort.is_object()) {
    text = lowest != 0 ? "true" : "false";
  } else if (fluent.parameters.empty() && !types[fluent.sort.type].awaits_objects) {
    text = types[fluent.sort.type].values[static_cast<std::size_t>(lowest)];
  }
}

// What its CPF names. The DBN's arcs replace these, where the fluent becomes a variable.
std::set<std::string> fluents_read(const Fluents& fluents, const Formula* cpf) {
  std::set<std::string> names;
  std::set<const Formula*> seen;
  for (std::vector<const Formula*> open{cpf}; !open.empty();) {
    const Formula* formula = open.back();
    open.pop_back();
    if (!seen.insert(formula).second) continue;
    if (formula->kind == Formula::Kind::fluent && fluents[formula->index].kind != Fluent::Kind::constant)
      names.insert(std::string(fluents[formula->index].name.text) + (formula->primed ? "'" : ""));
    open.insert(open.end(), formula->operands.begin(), formula->operands.end());
  }
  return names;
}

}  // namespace

void describe_declarations(const Program& program, Glossary& glossary) {
  const Types& types = program.types;
  for (std::size_t type = 0; type < types.all().size(); ++type) {
    auto [name, range] = name_and_range(types, object_sort(type));
    glossary.types[name] = {.range = std::move(range)};
  }
  for (std::size_t i = 0; i < program.cpfs.size(); ++i) {
    const Fluent& fluent = program.fluents[i];
    auto [type, range] = name_and_range(types, fluent.sort);
    Description description{std::move(type), std::move(range)};
    for (const std::size_t index : fluent.parameters)
      description.indices.push_back(name_and_range(types, object_sort(index)));
    if (fluent.kind == Fluent::Kind::constant) describe_constant(types, fluent, description);
    description.has_cpd = fluent.has_cpf();
    if (fluent.has_cpf()) description.parents = fluents_read(program.fluents, program.cpfs[i].formula);
    glossary.values[std::string(fluent.name.text)] = std::move(description);
  }
}

}  // namespace fmdp::frontend::rddl
