// The types and values of the language, and what its names stand for.
#pragma once

#include <compare>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/fmdp/syntax.hpp"
#include "ir/expr.hpp"

namespace fmdp::frontend::language {

struct Builtin;
struct Value;

struct Enumeration {
  std::string name;
  ir::Domain domain;
};

struct Type {
  enum class Kind : std::uint8_t { boolean, range, enumeration, integer, real, any };

  Kind kind = Kind::any;
  std::int64_t lowest = 0;
  std::int64_t size = 0;
  const Enumeration* enumeration = nullptr;

  static Type boolean() { return {Kind::boolean, 0, 2}; }
  static Type of(const Enumeration& values) { return {Kind::enumeration, 0, values.domain.size, &values}; }

  bool is_finite() const { return kind <= Kind::enumeration; }
  ir::Domain domain() const;
  std::string describe() const;
  ir::Value position_of(const Value& known) const;
  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 in the generated comparison for a pointer.
  auto operator<=>(const Type&) const = default;
};

// What an expression grounds to: a number known now, or an expression of the IR, which may be a distribution.
struct Value {
  enum class Kind : std::uint8_t {
    boolean,
    number,
    member,  // Of an enumeration, by position.
    label,   // A name that several enumerations share, by its `Symbol::label`, until a context picks one.
    type,
    function,
  };

  Kind kind = Kind::number;
  double number = 0;
  const Enumeration* enumeration = nullptr;
  bool known = true;
  ir::ExprId expr{};
  const Type* type = nullptr;
  Symbol* function = nullptr;

  static Value of(double number) { return {Kind::number, number}; }
  static Value truth(bool holds) { return {Kind::boolean, holds ? 1.0 : 0.0}; }
  // The value at a position of a finite type.
  static Value at(const Type& type, std::int64_t position);

  // `other` as a value of this one's type.
  Value with_expr(const ir::ExprPool& pool, ir::ExprId other) const;

  bool is_numeric() const { return kind <= Kind::number; }
  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 in the generated comparison for a pointer.
  std::partial_ordering operator<=>(const Value&) const = default;
};

// A position in each index type.
using Positions = std::span<const ir::Value>;

struct Symbol {
  enum class Kind : std::uint8_t {
    indexed,  // A constant, table, relation, variable or action. It may have no indices.
    function,
    procedure,
    type,
    label,
    builtin,
  };

  Kind kind = Kind::indexed;
  std::string name;
  Location location;
  const Statement* declaration = nullptr;  // Null for what is built in, or imported from another language.
  std::size_t arity = 0;
  const Builtin* builtin = nullptr;

  double label = 0;
  std::map<const Enumeration*, ir::Value> positions;  // Of a label, in each enumeration that has it.

  bool is_data = false;  // A label that only CSV files have. It hides no name of the model.

  // A declaration is worked out when it is first needed, so that their order does not matter.
  bool ready = true;
  bool in_use = false;
  std::optional<ir::Error> failure;
  std::vector<Type> parameters;
  Type type;
  std::function<Value(Positions)> read;
  std::vector<Value> entries;                   // Of a declaration whose values are in a CSV file.
  std::map<std::vector<Value>, Value> results;  // Of a function's costlier calls.

  // Where an instance stands among all, the last index varying fastest.
  std::size_t entry_at(Positions at) const;
  bool declared_by(Statement::Kind statement) const {
    return declaration != nullptr && declaration->kind == statement;
  }
};

}  // namespace fmdp::frontend::language
