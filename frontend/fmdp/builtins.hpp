// The functions that every model has: mathematics, sums and quantifiers, and distributions.
#pragma once

#include <span>
#include <string_view>

#include "frontend/fmdp/value.hpp"

namespace fmdp::frontend::language {

class Algebra;
class Evaluator;

struct Builtin {
  static constexpr int any_number = -1;  // Of arguments, or one with generators.

  std::string_view name;
  int arity = 1;
  Value (*evaluate)(Evaluator& evaluator, const Expr& use, ir::Op op) = nullptr;
  ir::Op op = ir::Op::constant;
  bool is_for_library = false;  // Models reach it through a `std` module.
};

std::span<const Builtin> builtins();
std::vector<Builtin> distribution_builtins();  // They are among those.

inline bool names_builtin(const Expr& expr, std::string_view name) {
  return expr.symbol != nullptr && expr.symbol->builtin != nullptr && expr.name == name;
}

Value uniform_over(Algebra& algebra, const Type& type, Location where);

}  // namespace fmdp::frontend::language
