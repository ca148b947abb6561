// Typed operations on values. They check their operands, work out what is constant, and build IR for the
// rest.
#pragma once

#include <span>
#include <vector>

#include "frontend/fmdp/environment.hpp"

namespace fmdp::frontend::language {

// A value and the place to blame for it.
struct Operand {
  Value value;
  Location location;
};

class Algebra {
 public:
  explicit Algebra(Environment& environment) : environment_(environment), pool_(environment.pool()) {}

  ir::ExprId expr(const Value& value) { return value.known ? pool_.constant(value.number) : value.expr; }
  Value like(const Value& shape, ir::ExprId expr) const { return shape.with_expr(pool_, expr); }
  bool is_distribution(const Value& value) const { return !value.known && pool_.is_distribution(value.expr); }

  // Each checks what it says, and returns the value as such. Only `convert` lets a distribution through.
  Value plain(const Operand& operand) const;
  Value number(const Operand& operand) const;
  Value condition(const Operand& operand) const;
  Value constant(const Operand& operand) const;
  std::int64_t whole_constant(const Operand& operand) const;
  Value member(const Operand& operand);
  Value convert(const Operand& operand, const Type& type, const char* range_code = "out-of-range");

  // Gives the operands one type, and returns a value of that type.
  Value unify(std::span<Operand> operands);

  // The operands are numbers or conditions. A constant result must be finite, unless it stems from log(0).
  Value apply(ir::Op op, std::span<const Value> operands, Location where);
  Value apply(ir::Op op, std::initializer_list<Value> operands, Location where) {
    return apply(op, std::span(operands), where);
  }
  Value compare(Sign sign, const Operand& left, const Operand& right);
  // The first branch whose condition holds, or else the last, which has none.
  Value choose(std::span<const ir::ExprId> conditions, std::span<Operand> branches);

  [[noreturn]] void mismatch(const Operand& found, const std::string& expected) const;

  // How many operations on variables have had only one possible result, such as x == 9 for x in 0..3.
  std::size_t decided_by_range() const { return decided_by_range_; }

 private:
  bool is_condition(const Value& value) const;
  std::vector<ir::ExprId> outcomes_in(ir::ExprId root) const;
  Value relabel(const Operand& operand, const Enumeration& enumeration);
  [[noreturn]] void refuse_result(ir::Op op, std::span<const Value> operands, double result,
                                  Location where) const;

  Environment& environment_;
  ir::ExprPool& pool_;
  std::size_t decided_by_range_ = 0;
};

}  // namespace fmdp::frontend::language
