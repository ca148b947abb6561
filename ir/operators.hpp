// What the operators compute, inline, so that every evaluator gives the same bits.
#pragma once

#include <cmath>
#include <cstddef>

#include "ir/expr.hpp"

namespace fmdp::ir {

// Like fmin and fmax these skip a NaN, but they vectorise.
inline double lesser(double a, double b) { return b < a || std::isnan(a) ? b : a; }
inline double greater(double a, double b) { return b > a || std::isnan(a) ? b : a; }

// The operators that call the maths library; `b` is unused by those of one operand.
double compute_function(Op op, double a, double b);

// `operand(i)` is the value of operand i.
template <class Operand>
[[gnu::always_inline]] inline double compute_with(Op op, std::size_t count, Operand operand) {
  double result = operand(0);
  switch (op) {
    case Op::add:
      for (std::size_t i = 1; i < count; ++i) result += operand(i);
      return result;
    case Op::multiply:
      for (std::size_t i = 1; i < count; ++i) result *= operand(i);
      return result;
    case Op::minimum:
      for (std::size_t i = 1; i < count; ++i) result = lesser(result, operand(i));
      return result;
    case Op::maximum:
      for (std::size_t i = 1; i < count; ++i) result = greater(result, operand(i));
      return result;
    case Op::all:
    case Op::any: {
      std::size_t zeros = result == 0;
      for (std::size_t i = 1; i < count; ++i) zeros += operand(i) == 0;
      return zeros < (op == Op::all ? 1 : count);
    }
    case Op::divide: return result / operand(1);
    case Op::equal: return result == operand(1);
    case Op::less: return result < operand(1);
    case Op::less_equal: return result <= operand(1);
    case Op::logical_not: return result == 0;
    case Op::choose: return operand(result != 0 ? 1 : 2);
    default: return compute_function(op, result, operand(count - 1));
  }
}

}  // namespace fmdp::ir
