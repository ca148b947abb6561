#include "frontend/rddl/checker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "frontend/rddl/parser.hpp"

namespace fmdp::frontend::rddl {
namespace {

// The operator of a chain that can be one flat operation.
std::optional<ir::Op> flat_operator(const std::vector<Word>& infixes) {
  const std::string_view first = infixes.front().text;
  if (first == "+" || first == "-") return ir::Op::add;
  if (first == "^" || first == "&") return ir::Op::all;
  if (first == "|") return ir::Op::any;
  if (std::ranges::all_of(infixes, [](const Word& infix) { return infix.text == "*"; }))
    return ir::Op::multiply;
  return std::nullopt;
}

bool is_equality(const Word& infix) { return infix.text == "==" || infix.text == "~="; }

// Whether this operand of an `if` or a `switch` is one of its results.
bool is_result(const Expr& expr, std::size_t position) {
  if (position == 0) return false;
  return position + 1 == expr.operands.size() || (position % 2 == 0) == (expr.kind == Expr::Kind::selection);
}

}  // namespace

const Formula* Checker::check(const Expr& expr, Sort wanted, std::vector<Binder> parameters) {
  bound_ = std::move(parameters);
  return as(expr, wanted);
}

const Formula* Checker::infer(const Expr& expr, Hint hint) {
  const Word& word = expr.word;
  compilation_.check_stack(word.where);
  switch (expr.kind) {
    case Expr::Kind::number: return literal(word);
    case Expr::Kind::truth: return constant(word.text == "true" ? 1 : 0, {Yields::boolean}, word.where);
    case Expr::Kind::variable: return variable(word);
    case Expr::Kind::object: return object(word, hint);
    case Expr::Kind::call: return call(expr, hint);
    case Expr::Kind::function: return function(expr);
    case Expr::Kind::unary: return unary(expr);
    case Expr::Kind::chain: return chain(expr);
    case Expr::Kind::aggregate: return aggregate(expr);
    case Expr::Kind::conditional:
    case Expr::Kind::selection: return branches(expr, hint);
    case Expr::Kind::discrete: return discrete(expr);
    case Expr::Kind::default_of: return default_of(word);
    case Expr::Kind::otherwise: break;
  }
  compilation_.diagnostics().fail("syntax", "only the last value of a Discrete may have 'otherwise'",
                                  word.where);
}

const Formula* Checker::literal(const Word& word) {
  const std::optional<double> value = parse_number(word.text);
  if (!value) compilation_.diagnostics().fail("overflow", "this number is out of range", word.where);
  const bool whole = word.text.find_first_not_of("0123456789") == std::string_view::npos;
  return constant(*value, {whole ? Yields::integer : Yields::real}, word.where);
}

const Formula* Checker::variable(const Word& name) {
  for (std::size_t slot = bound_.size(); slot-- > 0;) {
    if (bound_[slot].name != name.text) continue;
    return add({.kind = Formula::Kind::variable,
                .sort = object_sort(bound_[slot].type),
                .where = name.where,
                .index = slot,
                .free_slots = {slot}});
  }
  std::vector<std::string> names;
  names.reserve(bound_.size());
  for (const Binder& binder : bound_) names.emplace_back(binder.name);
  compilation_.diagnostics().fail(
      "unknown-name",
      fmt::format("nothing binds the variable '{}' here{}", name.text, did_you_mean(name.text, names)),
      name.where);
}

const Formula* Checker::object(const Word& name, Hint hint) {
  const std::optional<std::size_t> type = hint && hint->is_object() ? hint->type : types_.owner(name.text);
  if (type) return constant(types_.position(*type, name), object_sort(*type), name.where);
  std::vector<std::string> values;
  for (const Type& each : types_.all()) values.insert(values.end(), each.values.begin(), each.values.end());
  compilation_.diagnostics().fail(
      "unknown-value",
      fmt::format("no type has the value '{}'{}", name.text, did_you_mean(name.text, values)), name.where);
}

const Formula* Checker::default_of(const Word& name) {
  const Fluent& named = fluents_[fluents_.named(name)];
  if (!named.sort.is_object() || types_[named.sort.type].size() > 0)
    return constant(named.default_value, named.sort, name.where);
  return refuse({ir::Fault::input, "empty-type", "this has no default, as its type has no objects",
                 "list some in the instance"},
                named.sort, name.where);
}

const Formula* Checker::unary(const Expr& expr) {
  if (expr.word.text == "~")
    return operation(ir::Op::logical_not, {as(expr.operands[0], {})}, expr.word.where);
  const Formula* operand = number(expr.operands[0]);
  return expr.word.text == "-" ? negative(operand) : operand;
}

const Formula* Checker::chain(const Expr& expr) {
  if (const std::optional<ir::Op> op = flat_operator(expr.words)) {
    const Sort sort{op == ir::Op::all || op == ir::Op::any ? Yields::boolean : Yields::real};
    Formulas operands;
    for (std::size_t i = 0; i < expr.operands.size(); ++i) {
      const Formula* operand = as(expr.operands[i], sort);
      operands.push_back(i > 0 && expr.words[i - 1].text == "-" ? negative(operand) : operand);
    }
    return operation(*op, std::move(operands), expr.word.where);
  }
  const Formulas first = infer_together({expr.operands.data(), &expr.operands[1]}, {});
  const Formula* result = join(expr.words[0], first[0], first[1]);
  for (std::size_t i = 1; i < expr.words.size(); ++i)
    result = join(expr.words[i], result, number(expr.operands[i + 1]));
  return result;
}

const Formula* Checker::join(const Word& infix, const Formula* left, const Formula* right) {
  const auto negation = [&](const Formula* operand) {
    return operation(ir::Op::logical_not, {operand}, infix.where);
  };
  if (is_equality(infix)) {
    const Formula* same = compare(left, right, infix.where);
    return infix.text == "==" ? same : negation(same);
  }
  Formulas sides{convert(left, {Yields::real}), convert(right, {Yields::real})};
  if (infix.text == "=>") return operation(ir::Op::any, {negation(sides[0]), sides[1]}, infix.where);
  if (infix.text == "<=>")
    return operation(ir::Op::equal, {negation(sides[0]), negation(sides[1])}, infix.where);
  if (infix.text == "*") return operation(ir::Op::multiply, sides, infix.where);
  if (infix.text == "/") return operation(ir::Op::divide, sides, infix.where);
  if (infix.text.starts_with('>')) std::swap(sides[0], sides[1]);
  return operation(infix.text.ends_with('=') ? ir::Op::less_equal : ir::Op::less, sides, infix.where);
}

const Formula* Checker::compare(const Formula* left, const Formula* right, Location where) {
  if (left->sort.is_object() && right->sort.is_object() && left->sort != right->sort) {
    if (const Formula* translated = translate(right, left->sort, true)) right = translated;
  }
  const Sort sort = right->sort.is_object() ? left->sort : right->sort;
  return operation(ir::Op::equal, {convert(left, sort), convert(right, sort)}, where);
}

bool Checker::needs_hint(const Expr& expr) const {
  switch (expr.kind) {
    case Expr::Kind::object: return true;
    case Expr::Kind::call:
      if (expr.operands.empty())
        return !fluents_.find(expr.word.text) && (types_.owner(expr.word.text) || types_.awaits_objects());
      return expr.word.text == "KronDelta" && needs_hint(expr.operands[0]);
    case Expr::Kind::conditional:
    case Expr::Kind::selection: return needs_hint(expr.operands.back());
    default: return false;
  }
}

// Those that can tell their own sort go first, and are the hint for the rest.
Checker::Formulas Checker::infer_together(const std::vector<const Expr*>& exprs, Hint hint) {
  Formulas results(exprs.size());
  for (const bool patient : {true, false}) {
    for (std::size_t i = 0; i < exprs.size(); ++i) {
      if (results[i] != nullptr || (patient && !hint && needs_hint(*exprs[i]))) continue;
      results[i] = infer(*exprs[i], hint);
      if (!hint && results[i]->sort.is_object()) hint = results[i]->sort;
    }
  }
  return results;
}

const Formula* Checker::branches(const Expr& expr, Hint hint) {
  const bool is_switch = expr.kind == Expr::Kind::selection;
  Formula formula{is_switch ? Formula::Kind::selection : Formula::Kind::conditional, {}, expr.word.where};
  formula.operands.resize(expr.operands.size());
  std::vector<const Expr*> result_exprs;
  for (std::size_t i = 0; i < expr.operands.size(); ++i) {
    if (is_result(expr, i)) {
      result_exprs.push_back(&expr.operands[i]);
    } else if (is_switch && i == 0) {
      formula.operands[i] = infer(expr.operands[i], {});
    } else {
      formula.operands[i] = as(expr.operands[i], is_switch ? formula.operands[0]->sort : Sort{});
    }
  }
  Formulas results = infer_together(result_exprs, hint);
  const Sort common = hint.value_or(results[0]->sort);
  for (const Formula*& result : results) result = convert(result, common);
  formula.sort = common.is_object() ? common : widest_sort(results);
  auto result = results.begin();
  for (const Formula*& operand : formula.operands) {
    if (operand == nullptr) operand = *result++;
  }
  if (is_switch) complete_switch(formula);
  return add(std::move(formula));
}

// Without a default, the last case serves as one if the cases cover the type.
void Checker::complete_switch(Formula& selection) {
  Formulas& operands = selection.operands;
  std::set<double> keys;
  for (std::size_t i = 1; i + 1 < operands.size(); i += 2) {
    if (operands[i]->kind != Formula::Kind::constant || keys.insert(operands[i]->number).second) continue;
    if (types_.awaits_objects(operands[i]->sort)) continue;
    compilation_.diagnostics().fail("duplicate-case", "this switch already has this case",
                                    operands[i]->where);
  }
  if (operands.size() % 2 == 0) return;
  const Sort subject = operands[0]->sort;
  ir::Value missing = 0;
  while (keys.contains(missing)) ++missing;
  const bool covered = subject.is_object() ? missing == types_[subject.type].size()
                                           : subject.yields == Yields::boolean && missing >= 2;
  if (covered) {
    operands.erase(operands.end() - 2);
    return;
  }
  const std::string message = subject.is_object()
                                  ? "this switch has no case for " + types_[subject.type].values[missing]
                                  : "this switch may match none of its cases";
  operands.push_back(refuse({ir::Fault::input, "missing-case", message, "add a case, or 'default : ...'"},
                            selection.sort, selection.where));
}

}  // namespace fmdp::frontend::rddl
