#include "frontend/rddl/types.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "frontend/rddl/parser.hpp"

namespace fmdp::frontend::rddl {
namespace {

std::string without_mark(std::string_view value) {
  return std::string(value.substr(value.starts_with('@') ? 1 : 0));
}

}  // namespace

std::optional<double> numeral(std::string_view label) {
  const std::optional<double> number = parse_number(without_mark(label));
  return number && std::abs(*number) < 1e15 && *number == std::floor(*number) ? number : std::nullopt;
}

std::optional<ir::Value> Type::find(std::string_view value) const {
  const auto found = positions.find(without_mark(value));
  return found == positions.end() ? std::nullopt : std::optional(found->second);
}

Types::Types(Compilation& compilation, const Problem& problem) : compilation_(compilation) {
  Diagnostics& diagnostics = compilation.diagnostics();
  for (const TypeDefinition& type : problem.domain.types) diagnostics.attempt([&] { declare(type); });
  for (const TypeDefinition& type : problem.domain.types) diagnostics.attempt([&] { link(type); });
  for (const Block* block : {&problem.domain, &problem.non_fluents, &problem.instance}) {
    for (const ObjectList& list : block->objects) {
      diagnostics.attempt([&] {
        const std::size_t type = named(list.type);
        if (types_[type].is_enumeration) {
          diagnostics.fail(
              "type-mismatch",
              fmt::format("'{}' is an enumeration, so the domain lists its values", list.type.text),
              list.type.where);
        }
        // The non-fluents block and the instance may both list an object.
        const ir::Value earlier = types_[type].size();
        for (const Word& object : list.objects) {
          if (types_[type].find(object.text).value_or(earlier) >= earlier) add_value(type, object);
        }
      });
    }
  }
  diagnostics.stop_if_errors();
  if (!problem.has_instance()) await_objects();
}

void Types::await_objects() {
  for (Type& type : types_) type.awaits_objects = !type.is_enumeration && type.size() == 0;
  for (std::size_t type = 0; type < types_.size(); ++type) {
    const Word& name = types_[type].name;
    if (types_[type].awaits_objects) add_value(type, {fmt::format("any {}", name.text), name.where});
  }
}

bool Types::awaits_objects(std::optional<Sort> sort) const {
  if (sort) return sort->is_object() && types_[sort->type].awaits_objects;
  return std::ranges::count(types_, true, &Type::awaits_objects) > 0;
}

void Types::declare(const TypeDefinition& definition) {
  const std::size_t type = types_.size();
  if (const auto [known, fresh] = by_name_.emplace(definition.name.text, type); !fresh) {
    compilation_.diagnostics().fail(
        "duplicate-definition", fmt::format("the type '{}' is declared twice", definition.name.text),
        definition.name.where, {{"first here", types_[known->second].name.where.origin()}});
  }
  types_.push_back({.name = definition.name, .is_enumeration = !definition.parent});
  if (definition.is_range) return add_range(type, definition.labels.front(), definition.labels.back());
  for (const Word& label : definition.labels) add_value(type, label);
}

void Types::link(const TypeDefinition& definition) {
  if (!definition.parent || definition.parent->text == "object") return;
  const std::size_t type = named(definition.name);
  const std::size_t parent = named(*definition.parent);
  for (std::optional<std::size_t> above = parent; above; above = types_[*above].parent) {
    compilation_.work(definition.name.where);
    if (*above != type && !types_[*above].is_enumeration) continue;
    compilation_.diagnostics().fail("type-mismatch",
                                    fmt::format("'{}' cannot be a kind of {}", definition.name.text,
                                                *above == type ? "itself" : "an enumeration"),
                                    definition.parent->where);
  }
  types_[type].parent = parent;
}

void Types::add_range(std::size_t type, const Word& first, const Word& last) {
  const std::optional<double> low = numeral(first.text);
  const std::optional<double> high = numeral(last.text);
  if (!low || !high || *low > *high) {
    compilation_.diagnostics().fail(
        "bad-range", "a range goes up from one whole number to another, as in {@1 .. @9}", first.where);
  }
  compilation_.require(Limit::domain_size, *high - *low + 1, first.where);
  for (auto value = static_cast<std::int64_t>(*low); value <= static_cast<std::int64_t>(*high); ++value) {
    add_value(type, {fmt::format("@{}", value), first.where});
  }
}

void Types::add_value(std::size_t type, const Word& value) {
  if (types_[type].find(value.text)) {
    compilation_.diagnostics().error("duplicate-definition", fmt::format("'{}' is listed twice", value.text),
                                     value.where);
  }
  for (std::optional<std::size_t> at = type; at; at = types_[*at].parent) {
    Type& holder = types_[*at];
    compilation_.work(value.where);
    compilation_.require(Limit::domain_size, holder.size() + 1, value.where);
    if (holder.positions.emplace(without_mark(value.text), holder.size()).second)
      holder.values.emplace_back(value.text);
  }
}

std::size_t Types::named(const Word& name) const {
  if (const auto found = by_name_.find(name.text); found != by_name_.end()) return found->second;
  std::vector<std::string> names{"bool", "int", "real", "object"};
  for (const Type& type : types_) names.emplace_back(type.name.text);
  compilation_.diagnostics().fail(
      "unknown-type",
      fmt::format("there is no object type or enumeration '{}'{}", name.text, did_you_mean(name.text, names)),
      name.where);
}

Sort Types::sort_named(const Word& name) const {
  if (name.text == "bool") return {Yields::boolean};
  if (name.text == "int") return {Yields::integer};
  return name.text == "real" ? Sort{Yields::real} : object_sort(named(name));
}

ir::Value Types::position(std::size_t type, const Word& value) const {
  if (const std::optional<ir::Value> found = types_[type].find(value.text)) return *found;
  const std::optional<std::size_t> other = owner(value.text);
  if (!other && types_[type].awaits_objects) return 0;
  const std::string hint = other ? fmt::format(", but of '{}'", types_[*other].name.text)
                                 : did_you_mean(value.text, types_[type].values);
  compilation_.diagnostics().fail(
      other ? "type-mismatch" : "unknown-value",
      fmt::format("'{}' is not {}{}", value.text, describe(object_sort(type)), hint), value.where);
}

std::optional<std::size_t> Types::owner(std::string_view value) const {
  for (std::size_t type = 0; type < types_.size(); ++type) {
    if (types_[type].find(value)) return type;
  }
  return std::nullopt;
}

std::string Types::describe(Sort sort) const {
  switch (sort.yields) {
    case Yields::boolean: return "true or false";
    case Yields::integer: return "a whole number";
    case Yields::real: return "a number";
    default: return fmt::format("a value of the type '{}'", types_[sort.type].name.text);
  }
}

}  // namespace fmdp::frontend::rddl
