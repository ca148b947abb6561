#include "ir/operators.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numbers>

namespace fmdp::ir {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
// Also the range of whatever may be NaN.
constexpr Range anything{-infinity, infinity, false};

bool is_unbounded(const Range& range) { return !(range.low > -infinity) && !(range.high < infinity); }
bool surely_true(const Range& range) { return range.low > 0 || range.high < 0; }
bool surely_false(const Range& range) { return range.low == 0 && range.high == 0; }
Range truth(bool surely, bool surely_not) { return {surely ? 1.0 : 0.0, surely_not ? 0.0 : 1.0, true}; }

Range hull(const Range& a, const Range& b) {
  if (is_unbounded(a) || is_unbounded(b)) return anything;
  return {std::min(a.low, b.low), std::max(a.high, b.high), a.integral && b.integral};
}

// For an operator that is monotone in each operand over these ranges.
Range corners(Op op, const Range& a, const Range& b, bool integral) {
  Range result{infinity, -infinity, integral};
  for (const double x : {a.low, a.high}) {
    for (const double y : {b.low, b.high}) {
      const double value = compute(op, std::array{x, y});
      if (std::isnan(value)) return anything;
      result.low = std::min(result.low, value);
      result.high = std::max(result.high, value);
    }
  }
  return result;
}

Range range_of_condition(Op op, std::span<const Range> operands) {
  const Range& a = operands.front();
  const Range& b = operands.back();
  const bool known = !is_unbounded(a) && !is_unbounded(b);
  switch (op) {
    case Op::all:
      return truth(std::ranges::all_of(operands, surely_true), std::ranges::any_of(operands, surely_false));
    case Op::any:
      return truth(std::ranges::any_of(operands, surely_true), std::ranges::all_of(operands, surely_false));
    case Op::equal: return truth(a.low == b.high && a.high == b.low, a.high < b.low || b.high < a.low);
    case Op::less: return truth(a.high < b.low, a.low >= b.high);
    case Op::less_equal: return truth(known && a.high <= b.low, a.low > b.high);
    default: return truth(surely_false(a), surely_true(a));
  }
}

Range range_of_pair(Op op, const Range& a, const Range& b) {
  const bool integral = a.integral && b.integral;
  if (op == Op::minimum || op == Op::maximum) {
    const Range x = is_unbounded(a) ? anything : a;
    return corners(op, x, is_unbounded(b) ? anything : b, integral);
  }
  if (is_unbounded(a) || is_unbounded(b)) return anything;
  switch (op) {
    case Op::divide: return surely_true(b) ? corners(op, a, b, false) : anything;
    case Op::modulo:
      if (!surely_true(b) || !std::isfinite(a.high - a.low)) return anything;
      if (a.low >= 0 && a.high < b.low) return a;
      return b.low > 0 ? Range{0, b.high - integral, integral} : Range{b.low + integral, 0, integral};
    case Op::power: {
      const bool whole = integral && b.low >= 0;
      if (a.low > 0 || (a.low == 0 && b.low >= 0)) return corners(op, a, b, whole);
      if (!b.integral || b.low < 0) return anything;
      const double most = std::max(1.0, std::pow(std::max(-a.low, std::abs(a.high)), b.high));
      return {b.low == b.high && std::fmod(b.low, 2) == 0 ? 0 : -most, most, whole};
    }
    default: return corners(op, a, b, integral);
  }
}

Range range_of_function(Op op, const Range& a) {
  if (is_unbounded(a)) return anything;
  switch (op) {
    case Op::abs:
    case Op::cosh: {
      const Range magnitude{std::max({0.0, a.low, -a.high}), std::max(-a.low, a.high), a.integral};
      return op == Op::abs ? magnitude : corners(op, magnitude, magnitude, false);
    }
    case Op::sign:
    case Op::floor:
    case Op::ceil:
    case Op::round: return corners(op, a, a, true);
    case Op::sin:
    case Op::cos: return std::isfinite(a.high - a.low) ? Range{-1, 1, false} : anything;
    case Op::tan:
      return std::max(-a.low, a.high) < std::numbers::pi / 2 ? corners(op, a, a, false) : anything;
    default: return corners(op, a, a, false);
  }
}

}  // namespace

std::string_view name(Op op) {
  static constexpr std::array names{
      "constant",    "variable", "add",    "multiply", "minimum", "maximum",   "all",
      "any",         "divide",   "modulo", "power",    "equal",   "less",      "less_equal",
      "logical_not", "abs",      "sign",   "floor",    "ceil",    "round",     "exp",
      "log",         "sqrt",     "sin",    "cos",      "tan",     "asin",      "acos",
      "atan",        "sinh",     "cosh",   "tanh",     "choose",  "bernoulli", "discrete"};
  static_assert(names.size() == static_cast<std::size_t>(Op::discrete) + 1);
  return names[static_cast<std::size_t>(op)];
}

double compute_function(Op op, double a, double b) {
  switch (op) {
    case Op::modulo: {
      const double rest = std::fmod(a, b);
      return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
    }
    case Op::power: return std::pow(a, b);
    case Op::abs: return std::abs(a);
    case Op::sign: return (a > 0) - (a < 0);
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::round: return std::floor(a + 0.5);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    default: throw std::logic_error("a distribution or a leaf was evaluated as an operator");
  }
}

double compute(Op op, std::span<const double> operands) {
  return compute_with(op, operands.size(), [&](std::size_t i) { return operands[i]; });
}

Range range_of(Op op, std::span<const Range> operands) {
  if (yields_condition(op)) return range_of_condition(op, operands);
  switch (op) {
    case Op::choose:
      if (surely_true(operands[0])) return operands[1];
      return surely_false(operands[0]) ? operands[2] : hull(operands[1], operands[2]);
    case Op::bernoulli: return truth(false, false);
    default: break;
  }
  if (op > Op::logical_not && op < Op::choose) return range_of_function(op, operands[0]);
  Range result = operands[0];
  if (op == Op::discrete) {
    for (std::size_t i = 2; i < operands.size(); i += 2) result = hull(result, operands[i]);
  } else {
    for (const Range& operand : operands.subspan(1)) result = range_of_pair(op, result, operand);
  }
  return result;
}

}  // namespace fmdp::ir
