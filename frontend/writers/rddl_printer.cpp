#include "frontend/writers/rddl_printer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "frontend/writers/spelling.hpp"
#include "ir/distribution.hpp"
#include "ir/evaluate.hpp"

namespace fmdp::frontend::writers {
namespace {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

// rddlsim's integers, which truth values and rounding yield, wrap or saturate at 2^31. This leaves a margin.
constexpr double largest_integer = 0x1p30;

double magnitude(ir::Range range) { return std::max(std::abs(range.low), std::abs(range.high)); }

// What is not finite stands in a branch that no valid step takes, or is a limit such as in exp(log(0)).
std::string rddl_number(double number) {
  constexpr double huge = 1e300;
  const std::string digits = decimal(std::isnan(number)   ? 0
                                     : std::isinf(number) ? std::copysign(huge, number)
                                                          : number);
  return digits.front() == '-' ? "(" + digits + ")" : digits;
}

// The brackets that open before operand `position` of `count`, and those that close after it, to group them
// as a balanced tree. rddlsim takes time exponential in the depth of a sum, so a flat one of 40 never loads.
std::pair<std::string, std::string> balanced_brackets(std::size_t position, std::size_t count) {
  std::pair<std::string, std::string> brackets;
  for (std::size_t first = 0, end = count; end - first > 1;) {
    if (position == first) brackets.first += '(';
    if (position + 1 == end) brackets.second += ')';
    const std::size_t middle = (first + end + 1) / 2;
    (position < middle ? end : first) = middle;
  }
  return brackets;
}

}  // namespace

std::string RddlFluent::value(ir::Value position) const {
  if (type != nullptr) return type->values[position];
  return position != 0 ? "true" : "false";
}

std::string RddlPrinter::precondition(const ir::Term& term) {
  place_ = RddlPlace::reward_or_precondition;
  return print({operators_.rewrite(term.expr, place_), As::condition}, term.origin);
}

std::string RddlPrinter::reward(const std::vector<ir::Term>& terms) {
  place_ = RddlPlace::reward_or_precondition;
  // rddlsim's time doubles with each level of a sum, so the long terms stand apart from the many short ones.
  constexpr std::size_t longest_short = 4000;
  std::array<std::vector<std::string>, 2> groups;
  const std::vector<ir::Term> summed = operators_.join_guarded(terms);
  std::vector<ExprId> parts;
  parts.reserve(summed.size());
  for (const ir::Term& term : summed) parts.push_back(operators_.rewrite(term.expr, place_));
  // rddlsim's server takes no truth value for a reward, and only a sum would convert one.
  const As as = parts.size() == 1 ? As::number : operands_as(Op::add, parts);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::string text = print({parts[i], as}, summed[i].origin);
    groups[text.size() > longest_short ? 1 : 0].push_back(std::move(text));
  }
  std::string sum;
  for (const std::vector<std::string>& group : groups) {
    for (std::size_t i = 0; i < group.size(); ++i) {
      const auto [opening, closing] = balanced_brackets(i, group.size());
      sum += fmt::format("{}{}{}{}", sum.empty() ? "" : "\n    + ", opening, group[i], closing);
    }
  }
  return sum.empty() ? "0.0" : sum;
}

std::string RddlPrinter::cpf(const ir::Draw& draw) {
  place_ = RddlPlace::cpf;
  target_ = draw.variable;
  return print({operators_.rewrite(draw.distribution, place_), As::outcome, 3}, draw.origin);
}

// A stack of pieces in place of recursion, since a chain of conditions may be very long.
std::string RddlPrinter::print(Part root, const ir::Origin& origin) {
  constexpr std::size_t most_bytes = std::size_t{1} << 27U;
  std::string text;
  for (Pieces open{root}; !open.empty();) {
    const auto piece = std::move(open.back());
    open.pop_back();
    if (const auto* literal = std::get_if<std::string>(&piece)) {
      text += *literal;
      pace_.wrote(literal->size());
      if (pace_.bytes_written() <= most_bytes) continue;
      throw ir::Error(
          ir::Fault::unsupported, "cannot-export",
          fmt::format("RDDL cannot express this model in {} MB, since it must repeat what is shared",
                      most_bytes >> 20U),
          origin);
    }
    Pieces pieces = expand(std::get<Part>(piece));
    open.insert(open.end(), std::make_move_iterator(pieces.rbegin()), std::make_move_iterator(pieces.rend()));
  }
  return text;
}

RddlPrinter::Pieces RddlPrinter::expand(const Part& part) {
  if (part.as == As::outcome) return as_outcome(part.expr, part.indent);
  // In rddlsim a product with a false factor is false, and not 0.
  const Op op = pool_.op(part.expr);
  const bool product = op == Op::multiply || (op == Op::choose && place_ != RddlPlace::cpf);
  if (part.as == As::real && op == Op::constant) return as_number(part.expr);
  if (part.as == As::real || (part.as == As::number && (product || is_truth(part.expr))))
    return {"(0.0 + ", Part{part.expr, As::operand}, ")"};
  if (part.as == As::number || (part.as == As::operand && !is_truth(part.expr))) return as_number(part.expr);
  Pieces pieces = as_condition(part.expr);
  const auto* opening = std::get_if<std::string>(&pieces.front());
  if (part.as != As::test || (opening != nullptr && opening->starts_with('('))) return pieces;
  pieces.emplace(pieces.begin(), "(");
  pieces.emplace_back(")");
  return pieces;
}

const RddlFluent* RddlPrinter::enumerated(ExprId expr) const {
  if (pool_.op(expr) != Op::variable) return nullptr;
  const RddlFluent& fluent = fluents_[index(pool_.variable_of(expr))];
  return fluent.type != nullptr ? &fluent : nullptr;
}

bool RddlPrinter::is_truth(ExprId expr) const {
  const Op op = pool_.op(expr);
  return ir::yields_condition(op) || (op == Op::variable && enumerated(expr) == nullptr);
}

// Of a sum or a product: reals, wherever a part of it could overflow.
RddlPrinter::As RddlPrinter::operands_as(Op op, std::span<const ExprId> operands) const {
  double largest = 1;
  std::size_t varying = 0;
  for (const ExprId operand : operands) {
    if (pool_.is_constant(operand)) continue;
    const double size = magnitude(pool_.range(operand));
    largest = op == Op::add ? largest + size : largest * std::max(size, 1.0);
    ++varying;
  }
  return varying < 2 || largest <= largest_integer ? As::operand : As::real;
}

RddlPrinter::Pieces RddlPrinter::joined(ExprId expr, const char* separator, As as) const {
  const std::span<const ExprId> operands = pool_.operands(expr);
  Pieces pieces;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const bool last = i + 1 == operands.size();
    auto brackets = balanced_brackets(i, operands.size());
    if (as == As::condition) brackets = {i == 0 ? "(" : "", last ? ")" : ""};
    pieces.insert(pieces.end(),
                  {brackets.first, Part{operands[i], as}, brackets.second + (last ? "" : separator)});
  }
  return pieces;
}

RddlPrinter::Pieces RddlPrinter::as_equality(ExprId left, ExprId right) const {
  const RddlFluent* fluent = enumerated(left);
  const RddlFluent* other = enumerated(right);
  if (fluent != nullptr && pool_.is_constant(right)) {
    const double position = pool_.value(right) - model_.domain(pool_.variable_of(left)).number(0);
    if (position < 0 || position >= static_cast<double>(fluent->type->values.size())) return {"false"};
    return {fmt::format("({} == {})", fluent->name, fluent->value(static_cast<ir::Value>(position)))};
  }
  if (fluent != nullptr && other != nullptr && fluent->type == other->type) {
    return {fmt::format("({} == {})", fluent->name, other->name)};
  }
  return {"(", Part{left, As::operand}, " == ", Part{right, As::operand}, ")"};
}

RddlPrinter::Pieces RddlPrinter::as_condition(ExprId expr) {
  const std::span<const ExprId> operands = pool_.operands(expr);
  switch (pool_.op(expr)) {
    case Op::constant: return {pool_.value(expr) != 0 ? "true" : "false"};
    case Op::all: return joined(expr, " ^ ", As::condition);
    case Op::any: return joined(expr, " | ", As::condition);
    case Op::logical_not:
      if (enumerated(operands[0]) != nullptr) return as_equality(operands[0], ExprPool::zero);
      return {"(~", Part{operands[0], As::condition}, ")"};
    // PROST's analysis of what is reachable gets `<` and `<=` wrong.
    case Op::less: return {"(", Part{operands[1], As::operand}, " > ", Part{operands[0], As::operand}, ")"};
    case Op::less_equal:
      return {"(", Part{operands[1], As::operand}, " >= ", Part{operands[0], As::operand}, ")"};
    case Op::equal: return as_equality(operands[0], operands[1]);
    default: break;
  }
  if (is_truth(expr)) return {fluents_[index(pool_.variable_of(expr))].name};
  if (enumerated(expr) != nullptr) {
    if (pool_.range(expr).is_boolean()) return as_equality(expr, ExprPool::one);
    return {"(~", Part{pool_.logical_not(expr), As::condition}, ")"};
  }
  if (pool_.op(expr) != Op::choose) return {"(", Part{expr, As::number}, " ~= 0.0)"};
  const std::array parts{operands[0], operands[1], operands[2]};
  const ExprId then = pool_.make(Op::all, {parts[0], parts[1]});
  const ExprId otherwise = pool_.make(Op::all, {pool_.logical_not(parts[0]), parts[2]});
  return as_condition(pool_.make(Op::any, {then, otherwise}));
}

RddlPrinter::Pieces RddlPrinter::as_number(ExprId expr) {
  if (enumerated(expr) != nullptr) {
    const ir::VarId id = pool_.variable_of(expr);
    const ir::Domain& domain = model_.domain(id);
    std::vector<double> numbers(domain.size);
    std::iota(numbers.begin(), numbers.end(), domain.number(0));
    const ExprId cases = ir::from_table(model_, pool_, {&id, 1}, numbers);
    if (cases != expr) return {Part{cases, As::number}};
    return {"(0.0 + ", Part{expr, As::condition}, ")"};
  }
  switch (pool_.op(expr)) {
    case Op::constant: return {rddl_number(pool_.value(expr))};
    case Op::add: return joined(expr, " + ", operands_as(Op::add, pool_.operands(expr)));
    case Op::multiply: return joined(expr, " * ", operands_as(Op::multiply, pool_.operands(expr)));
    case Op::divide: return joined(expr, " / ", As::operand);
    case Op::choose: return as_choice(expr);
    default: return as_function(expr);
  }
}

RddlPrinter::Pieces RddlPrinter::as_choice(ExprId expr) const {
  const std::span<const ExprId> parts = pool_.operands(expr);
  const ir::Range range = pool_.range(expr);
  // A product would not guard against a branch that is not finite.
  if (place_ != RddlPlace::cpf && pool_.op(parts[2]) != Op::choose && std::isfinite(range.high - range.low)) {
    const Part test{parts[0], As::condition};
    const Part then{parts[1], As::operand};
    const Part otherwise{parts[2], As::operand};
    if (parts[2] == ExprPool::zero) return {"(", test, " * ", then, ")"};
    if (parts[1] == ExprPool::zero) return {"((~", test, ") * ", otherwise, ")"};
    return {"(", test, " * ", then, " + (~", test, ") * ", otherwise, ")"};
  }
  Pieces pieces{"("};
  for (; pool_.op(expr) == Op::choose; expr = pool_.operands(expr)[2]) {
    pieces.insert(pieces.end(), {"if ", Part{pool_.operands(expr)[0], As::test}, " then ",
                                 Part{pool_.operands(expr)[1], As::number}, " else "});
  }
  pieces.insert(pieces.end(), {Part{expr, As::number}, ")"});
  return pieces;
}

// What may not fit an integer is rounded in two parts: the nearest multiple of 2^30, and the rest.
RddlPrinter::Pieces RddlPrinter::rounded(const char* function, const Pieces& argument, double largest) {
  const auto around = [&](const std::string& before, const std::string& after) {
    Pieces pieces{before};
    pieces.insert(pieces.end(), argument.begin(), argument.end());
    pieces.emplace_back(after);
    return pieces;
  };
  if (largest <= largest_integer) return around(fmt::format("{}[", function), "]");
  const std::string unit = decimal(largest_integer);
  const Pieces multiple = around("(" + unit + " * floor[(", ") / " + unit + " + 0.5])");
  Pieces pieces{"("};
  for (const Pieces& next : {multiple, around(fmt::format(" + {}[(", function), ") - "), multiple})
    pieces.insert(pieces.end(), next.begin(), next.end());
  pieces.emplace_back("])");
  return pieces;
}

RddlPrinter::Pieces RddlPrinter::as_function(ExprId expr) {
  const Op op = pool_.op(expr);
  const Part first{pool_.operands(expr).front(), As::number};
  const Part last{pool_.operands(expr).back(), As::number};
  used_rare_function_ = used_rare_function_ || op != Op::exp || place_ != RddlPlace::cpf;
  const double largest = magnitude(pool_.range(first.expr));
  switch (op) {
    case Op::power: return {"pow[", first, ", ", last, "]"};
    case Op::modulo: {
      const ir::Range divisor = pool_.range(last.expr);
      const ir::Range quotient = ir::range_of(Op::divide, std::array{pool_.range(first.expr), divisor});
      Pieces pieces = rounded("floor", {first, " / ", last},
                              divisor.integral ? largest : std::max(largest, magnitude(quotient)));
      pieces.insert(pieces.begin(), {"(", first, " - ", last, " * "});
      pieces.emplace_back(")");
      return pieces;
    }
    case Op::floor: return rounded("floor", {first}, largest);
    case Op::ceil: return rounded("ceil", {first}, largest);
    case Op::round: return rounded("floor", {first, " + 0.5"}, largest);
    case Op::log: return {"ln[", first, "]"};
    default: return {fmt::format("{}[", ir::name(op)), first, "]"};
  }
}

RddlPrinter::Pieces RddlPrinter::as_outcome(ExprId expr, std::size_t indent) {
  constexpr std::size_t deepest_indent = 20;
  if (pool_.op(expr) != Op::choose) {
    return pool_.is_distribution(expr) ? as_random_value(expr) : as_plain_value(expr, indent);
  }
  const std::span<const ExprId> parts = pool_.operands(expr);
  const std::string line = "\n" + std::string(2 * std::min(indent, deepest_indent), ' ');
  const bool nested = pool_.op(parts[1]) == Op::choose;
  return {"if ",
          Part{parts[0], As::test},
          nested ? " then [" + line + "  " : " then ",
          Part{parts[1], As::outcome, indent + 1},
          (nested ? "]" : "") + line + "else ",
          Part{parts[2], As::outcome, indent}};
}

RddlPrinter::Pieces RddlPrinter::as_plain_value(ExprId expr, std::size_t indent) {
  const RddlFluent& target = fluents_[index(target_)];
  if (target.type == nullptr) return {"KronDelta(", Part{expr, As::condition}, ")"};
  if (const RddlFluent* copied = enumerated(expr); copied != nullptr && copied->type == target.type) {
    return {copied->name};
  }
  const ir::Domain& domain = model_.domain(target_);
  const ExprId clamped = ir::outcome(pool_, {target_, expr}, domain, ExprPool::zero);
  if (pool_.is_constant(clamped))
    return {target.value(static_cast<ir::Value>(pool_.value(clamped) - domain.number(0)))};
  std::optional<ExprId> cases = operators_.as_decision_tree(clamped, 4.0 * domain.size);
  // Choices between 0 and 1 fold into conditions, so they need a choice of their own.
  if (pool_.range(cases.value_or(clamped)).is_boolean()) {
    const ExprId holds = cases ? *cases : pool_.make(Op::less_equal, {pool_.constant(0.5), expr});
    const auto zero = static_cast<ir::Value>(-domain.lowest);
    if (pool_.is_constant(holds)) return {Part{holds, As::outcome, indent}};
    return {"[if ", Part{holds, As::test},
            fmt::format(" then {} else {}]", target.value(zero + 1), target.value(zero))};
  }
  if (cases && *cases != expr && (pool_.op(*cases) == Op::choose || pool_.is_constant(*cases))) {
    return {"[", Part{*cases, As::outcome, indent + 1}, "]"};
  }
  const ir::Range range = pool_.range(clamped);
  const auto last = static_cast<ir::Value>(range.high - domain.number(0));
  Pieces pieces{"["};
  for (auto value = static_cast<ir::Value>(range.low - domain.number(0)); value < last; ++value) {
    pieces.insert(pieces.end(),
                  {fmt::format("if ({} > ", rddl_number(domain.number(value) + 0.5)), Part{expr, As::operand},
                   fmt::format(") then {} else ", target.value(value))});
  }
  pieces.emplace_back(target.value(last) + "]");
  return pieces;
}

// By value. Probabilities that vary stay as written: clamping and normalising them would multiply the text,
// and changes nothing where they are valid.
std::vector<ExprId> RddlPrinter::chances_of(ExprId distribution) {
  const ir::Domain& domain = model_.domain(target_);
  const std::vector<ExprId> parts(pool_.operands(distribution).begin(), pool_.operands(distribution).end());
  bool varies = false;
  for (std::size_t i = 1; i < parts.size(); i += 2) varies = varies || !pool_.is_constant(parts[i]);
  if (!varies) return ir::probabilities(pool_, {target_, distribution}, domain);
  std::vector<ExprId> chances(domain.size, ExprPool::zero);
  for (std::size_t i = 0; i < parts.size(); i += 2) {
    const std::vector<ExprId> hits = ir::probabilities(pool_, {target_, parts[i]}, domain);
    for (ir::Value value = 0; value < domain.size; ++value) {
      chances[value] = pool_.add(chances[value], pool_.multiply(hits[value], parts[i + 1]));
    }
  }
  return chances;
}

RddlPrinter::Pieces RddlPrinter::as_random_value(ExprId expr) {
  const RddlFluent& target = fluents_[index(target_)];
  std::vector<ExprId> chances = chances_of(expr);
  for (ExprId& chance : chances) chance = operators_.rewrite(chance, place_);
  if (target.type == nullptr) return {"Bernoulli(", Part{chances[1], As::number}, ")"};
  Pieces pieces{"Discrete(" + target.type->name};
  for (std::size_t value = 0; value < chances.size(); ++value) {
    if (chances[value] == ExprPool::zero) continue;
    pieces.insert(pieces.end(),
                  {fmt::format(", {} : ", target.type->values[value]), Part{chances[value], As::number}});
  }
  pieces.emplace_back(")");
  return pieces;
}

}  // namespace fmdp::frontend::writers
