// The object types and enumerations of one instance.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "frontend/common/readers.hpp"
#include "frontend/rddl/problem.hpp"

namespace fmdp::frontend::rddl {

using Yields = Vocabulary::Symbol::Yields;

// What an expression or a fluent yields.
struct Sort {
  Yields yields = Yields::boolean;
  std::size_t type = 0;  // For `value_of_type`.

  bool is_object() const { return yields == Yields::value_of_type; }
  bool operator==(const Sort&) const = default;
};

constexpr Sort object_sort(std::size_t type) { return {Yields::value_of_type, type}; }

struct Type {
  Word name;
  std::optional<std::size_t> parent;
  bool is_enumeration = false;
  bool awaits_objects = false;  // There is no instance to list them, so one stands for whatever it may name.
  std::vector<std::string> values;                       // Those of its subtypes too.
  std::unordered_map<std::string, ir::Value> positions;  // Without `@`, which pyRDDLGym lets one add or omit.

  ir::Value size() const { return static_cast<ir::Value>(values.size()); }
  std::optional<ir::Value> find(std::string_view value) const;
};

class Types {
 public:
  Types(Compilation& compilation, const Problem& problem);

  const std::vector<Type>& all() const { return types_; }
  const Type& operator[](std::size_t type) const { return types_[type]; }

  // These three fail with a diagnostic.
  std::size_t named(const Word& name) const;
  Sort sort_named(const Word& name) const;
  ir::Value position(std::size_t type, const Word& value) const;

  // The first type that has this value.
  std::optional<std::size_t> owner(std::string_view value) const;
  // Whether a name that no type has may yet be an object, of this sort if one is given.
  bool awaits_objects(std::optional<Sort> sort = {}) const;
  std::string describe(Sort sort) const;  // "a number", "a value of the type 'colour'".

 private:
  void declare(const TypeDefinition& definition);
  void link(const TypeDefinition& definition);
  void await_objects();
  void add_range(std::size_t type, const Word& first, const Word& last);
  void add_value(std::size_t type, const Word& value);

  Compilation& compilation_;
  std::vector<Type> types_;
  std::unordered_map<std::string_view, std::size_t> by_name_;
};

// The number that a label such as `@3` spells.
std::optional<double> numeral(std::string_view label);

}  // namespace fmdp::frontend::rddl
