// How the checker makes formulas, and converts them from one sort to another.
#include <fmt/core.h>

#include <algorithm>

#include "frontend/rddl/checker.hpp"

namespace fmdp::frontend::rddl {
namespace {

constexpr double no_counterpart = -1;  // In a table of conversions. Labels spell no negative numbers.

Sort sort_of_operation(ir::Op op, std::span<const Formula* const> operands) {
  using enum ir::Op;
  if (ir::yields_condition(op)) return {Yields::boolean};
  switch (op) {
    case sign:
    case floor:
    case ceil:
    case round: return {Yields::integer};
    case add:
    case multiply:
    case minimum:
    case maximum:
    case modulo:
    case abs: return widest_sort(operands, Yields::integer);
    default: return {Yields::real};
  }
}

}  // namespace

Sort widest_sort(std::span<const Formula* const> formulas, Yields least) {
  for (const Formula* formula : formulas) least = std::max(least, formula->sort.yields);
  return {least};
}

const Formula* Checker::add(Formula formula) {
  compilation_.work(formula.where);
  std::vector<std::size_t>& slots = formula.free_slots;
  for (const Formula* operand : formula.operands) {
    formula.varies = std::max(formula.varies, operand->varies);
    slots.insert(slots.end(), operand->free_slots.begin(), operand->free_slots.end());
  }
  std::ranges::sort(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
  if (!formula.binders.empty()) std::erase_if(slots, [&](std::size_t slot) { return slot >= formula.index; });
  return &formulas_.emplace_back(std::move(formula));
}

const Formula* Checker::constant(double value, Sort sort, Location where) {
  return add({.kind = Formula::Kind::constant, .sort = sort, .where = where, .number = value});
}

const Formula* Checker::operation(ir::Op op, Formulas operands, Location where) {
  // Non-fluents come first, as they often decide the result before the rest is ground.
  if (op == ir::Op::all || op == ir::Op::any || op == ir::Op::multiply) {
    std::ranges::stable_sort(operands, {}, &Formula::varies);
  }
  const Sort sort = sort_of_operation(op, operands);
  return add({Formula::Kind::operation, sort, where, std::move(operands), op});
}

const Formula* Checker::negative(const Formula* operand) {
  return operation(ir::Op::multiply, {constant(-1, {Yields::integer}, operand->where), operand},
                   operand->where);
}

const Formula* Checker::refuse(Formula::Refusal refusal, Sort sort, Location where) {
  return add({.kind = Formula::Kind::refusal,
              .sort = sort,
              .where = where,
              .refusal = std::make_shared<const Formula::Refusal>(std::move(refusal)),
              .varies = Formula::Varies::with_step});
}

const Formula* Checker::convert(const Formula* formula, Sort wanted) {
  if (formula->sort == wanted || (!formula->sort.is_object() && !wanted.is_object())) return formula;
  if (const Formula* translated = formula->sort.is_object() ? translate(formula, wanted, false) : nullptr)
    return translated;
  compilation_.diagnostics().fail(
      "type-mismatch",
      fmt::format("expected {}, but this is {}", types_.describe(wanted), types_.describe(formula->sort)),
      formula->where);
}

// A value stands for the one of the same name in another type, and `@3` for the number 3. Null unless every
// value has a counterpart, or with `in_part` some value.
const Formula* Checker::translate(const Formula* formula, Sort wanted, bool in_part) {
  auto& table = tables_[{formula->sort.type, wanted.is_object() ? std::optional(wanted.type) : std::nullopt}];
  const Type& source = types_[formula->sort.type];
  compilation_.work(formula->where, source.size());
  if (!table) {
    std::vector<double> entries;
    entries.reserve(source.values.size());
    for (const std::string& value : source.values) {
      entries.push_back(wanted.is_object()
                            ? types_[wanted.type].find(value).value_or(no_counterpart)
                            : std::max(numeral(value).value_or(no_counterpart), no_counterpart));
    }
    table = std::make_shared<const std::vector<double>>(std::move(entries));
  }
  const auto missing = std::ranges::count(*table, no_counterpart);
  if (missing > 0 && (!in_part || missing == source.size())) return nullptr;
  const Sort sort = wanted.is_object() ? wanted : Sort{Yields::integer};
  return add({.kind = Formula::Kind::lookup,
              .sort = sort,
              .where = formula->where,
              .operands = {formula},
              .table = table});
}

}  // namespace fmdp::frontend::rddl
