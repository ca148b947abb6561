#include "frontend/fmdp/value.hpp"

namespace fmdp::frontend::language {

ir::Domain Type::domain() const {
  if (kind == Kind::enumeration) return enumeration->domain;
  return kind == Kind::boolean ? ir::Domain::boolean() : ir::Domain::integer(lowest, lowest + size - 1);
}

std::string Type::describe() const {
  switch (kind) {
    case Kind::boolean: return "bool";
    case Kind::range: return std::to_string(lowest) + ".." + std::to_string(lowest + size - 1);
    case Kind::enumeration: return enumeration->name;
    case Kind::integer: return "int";
    default: return "real";
  }
}

ir::Value Type::position_of(const Value& known) const {
  return static_cast<ir::Value>(known.number - static_cast<double>(lowest));
}

std::size_t Symbol::entry_at(Positions at) const {
  std::size_t entry = 0;
  for (std::size_t i = 0; i < parameters.size(); ++i) entry = entry * parameters[i].size + at[i];
  return entry;
}

Value Value::at(const Type& type, std::int64_t position) {
  const auto number = static_cast<double>(type.lowest + position);
  if (type.kind == Type::Kind::enumeration) return {Kind::member, number, type.enumeration};
  return {type.kind == Type::Kind::boolean ? Kind::boolean : Kind::number, number};
}

Value Value::with_expr(const ir::ExprPool& pool, ir::ExprId other) const {
  Value value = *this;
  value.known = pool.is_constant(other);
  value.number = value.known ? pool.value(other) : 0;
  value.expr = value.known ? ir::ExprId{} : other;
  return value;
}

}  // namespace fmdp::frontend::language
