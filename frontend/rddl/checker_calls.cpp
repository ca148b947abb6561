// How the checker reads fluents, functions, aggregates and distributions.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "frontend/rddl/checker.hpp"
#include "frontend/rddl/parser.hpp"

namespace fmdp::frontend::rddl {
namespace {

struct Builtin {
  std::string_view name;
  ir::Op op = ir::Op::constant;  // `constant` where it is no single operator.
  std::size_t arity = 1;
};

constexpr std::array<Builtin, 27> builtin_functions{{
    {"min", ir::Op::minimum, 2},
    {"max", ir::Op::maximum, 2},
    {"mod", ir::Op::modulo, 2},
    {"fmod", ir::Op::modulo, 2},
    {"pow", ir::Op::power, 2},
    {"abs", ir::Op::abs},
    {"sgn", ir::Op::sign},
    {"floor", ir::Op::floor},
    {"ceil", ir::Op::ceil},
    {"round", ir::Op::round},
    {"exp", ir::Op::exp},
    {"ln", ir::Op::log},
    {"sqrt", ir::Op::sqrt},
    {"sin", ir::Op::sin},
    {"cos", ir::Op::cos},
    {"tan", ir::Op::tan},
    {"asin", ir::Op::asin},
    {"acos", ir::Op::acos},
    {"atan", ir::Op::atan},
    {"sinh", ir::Op::sinh},
    {"cosh", ir::Op::cosh},
    {"tanh", ir::Op::tanh},
    {"div", ir::Op::constant, 2},
    {"log", ir::Op::constant, 2},
    {"hypot", ir::Op::constant, 2},
    {"gamma"},
    {"lngamma"},
}};

constexpr std::array<Builtin, 13> builtin_aggregates{{
    {"sum", ir::Op::add},
    {"avg", ir::Op::add},
    {"prod", ir::Op::multiply},
    {"exists", ir::Op::any},
    {"forall", ir::Op::all},
    {"min", ir::Op::minimum},
    {"minimum", ir::Op::minimum},
    {"argmin", ir::Op::minimum},
    {"max", ir::Op::maximum},
    {"maximum", ir::Op::maximum},
    {"argmax", ir::Op::maximum},
    {"Discrete", ir::Op::discrete},
    {"UnnormDiscrete", ir::Op::discrete},
}};

constexpr std::array<Builtin, 5> finite_distributions{
    {{"Bernoulli"}, {"KronDelta"}, {"DiracDelta"}, {"Binomial"}, {"Poisson"}}};

constexpr std::array<Builtin, 12> other_distributions{{
    {"Pareto"},
    {"Student"},
    {"Cauchy"},
    {"Gompertz"},
    {"ChiSquare"},
    {"Kumaraswamy"},
    {"Geometric"},
    {"NegativeBinomial"},
    {"Dirichlet"},
    {"Multinomial"},
    {"MultivariateNormal"},
    {"MultivariateStudent"},
}};

const Builtin* find_builtin(std::span<const Builtin> builtins, std::string_view name) {
  const auto found = std::ranges::find(builtins, name, &Builtin::name);
  return found == builtins.end() ? nullptr : &*found;
}

std::vector<std::string> builtin_names(std::span<const Builtin> builtins) {
  std::vector<std::string> names;
  for (const Builtin& builtin : builtins) names.emplace_back(builtin.name);
  return names;
}

const Builtin& require_builtin(Diagnostics& diagnostics, std::span<const Builtin> builtins, const Word& name,
                               std::string_view what) {
  if (const Builtin* found = find_builtin(builtins, name.text)) return *found;
  diagnostics.fail(
      "unknown-name",
      fmt::format("there is no {} '{}'{}", what, name.text, did_you_mean(name.text, builtin_names(builtins))),
      name.where);
}

}  // namespace

std::vector<std::string> builtin_spellings() {
  std::vector<std::string> names(continuous_names.begin(), continuous_names.end());
  for (const Builtin& builtin : finite_distributions) names.emplace_back(builtin.name);
  for (const Builtin& builtin : builtin_functions) names.emplace_back(builtin.name);
  for (const Builtin& builtin : builtin_aggregates) names.push_back(std::string(builtin.name) + "_");
  return names;
}

const Formula* Checker::call(const Expr& expr, Hint hint) {
  const Word& name = expr.word;
  if (const std::optional<std::size_t> index = fluents_.find(name.text)) return fluent(expr, *index);
  if (find_builtin(finite_distributions, name.text) != nullptr) return distribution(expr, hint);
  if (const auto* family = std::ranges::find(continuous_names, name.text); family != continuous_names.end()) {
    return add({.kind = Formula::Kind::continuous,
                .sort = {Yields::real},
                .where = name.where,
                .operands = numbers(expr, name.text == "Exponential" ? 1 : 2),
                .index = static_cast<std::size_t>(family - continuous_names.begin()),
                .varies = Formula::Varies::at_random});
  }
  if (find_builtin(other_distributions, name.text) != nullptr) {
    return refuse(
        {ir::Fault::unsupported, "unsupported-distribution",
         fmt::format("{} is not a distribution over finitely many single values", name.text),
         "use Bernoulli, Discrete or Binomial; where it only adds noise to the reward, write its mean"},
        {Yields::real}, name.where);
  }
  if (expr.operands.empty() && !expr.primed) {
    if (types_.owner(name.text)) return object(name, hint);
    if (parse_number(name.text)) return literal(name);
    if (hint && types_.awaits_objects(hint)) return object(name, hint);
  } else if (find_builtin(builtin_functions, name.text) != nullptr) {
    return function(expr);
  }
  return fluent(expr, fluents_.named(name, builtin_names(finite_distributions)));
}

const Formula* Checker::fluent(const Expr& expr, std::size_t index) {
  const Fluent& named = fluents_[index];
  if (expr.primed && named.kind != Fluent::Kind::state) {
    compilation_.diagnostics().fail(
        "wrong-kind", fmt::format("'{}' is not a state-fluent, so it takes no prime", expr.word.text),
        expr.word.where);
  }
  fluents_.check_arity(named, expr.operands.size(), expr.word.where);
  Formula formula{.kind = Formula::Kind::fluent,
                  .sort = named.sort,
                  .where = expr.word.where,
                  .index = index,
                  .primed = expr.primed};
  for (std::size_t i = 0; i < expr.operands.size(); ++i) {
    formula.operands.push_back(as(expr.operands[i], object_sort(named.parameters[i])));
  }
  if (named.kind != Fluent::Kind::constant) formula.varies = Formula::Varies::with_step;
  return add(std::move(formula));
}

Checker::Formulas Checker::numbers(const Expr& expr, std::size_t count) {
  if (expr.operands.size() != count) {
    compilation_.diagnostics().fail("wrong-arity",
                                    fmt::format("'{}' takes {} argument{}, not {}", expr.word.text, count,
                                                count == 1 ? "" : "s", expr.operands.size()),
                                    expr.word.where);
  }
  Formulas operands;
  for (const Expr& operand : expr.operands) operands.push_back(number(operand));
  return operands;
}

const Formula* Checker::function(const Expr& expr) {
  const Location where = expr.word.where;
  const Builtin& builtin =
      require_builtin(compilation_.diagnostics(), builtin_functions, expr.word, "function");
  const bool any_number = builtin.op == ir::Op::minimum || builtin.op == ir::Op::maximum;
  const Formulas operands =
      numbers(expr, any_number ? std::max(builtin.arity, expr.operands.size()) : builtin.arity);
  const auto apply = [&](ir::Op op, Formulas parts) { return operation(op, std::move(parts), where); };
  if (builtin.op != ir::Op::constant) return apply(builtin.op, operands);
  if (builtin.name == "div") return apply(ir::Op::floor, {apply(ir::Op::divide, operands)});
  if (builtin.name == "log")
    return apply(ir::Op::divide, {apply(ir::Op::log, {operands[0]}), apply(ir::Op::log, {operands[1]})});
  if (builtin.name == "hypot") {
    const Formula* two = constant(2, {Yields::integer}, where);
    return apply(ir::Op::sqrt, {apply(ir::Op::add, {apply(ir::Op::power, {operands[0], two}),
                                                    apply(ir::Op::power, {operands[1], two})})});
  }
  return refuse(
      {ir::Fault::unsupported, "unsupported-function",
       fmt::format("the function '{}' is not supported", builtin.name), "give its values as a non-fluent"},
      {Yields::real}, where);
}

const Formula* Checker::aggregate(const Expr& expr) {
  const Word& name = expr.word;
  const ir::Op op = require_builtin(compilation_.diagnostics(), builtin_aggregates, name, "aggregate").op;
  Formula formula{.kind = Formula::Kind::aggregate, .where = name.where, .op = op, .index = bound_.size()};
  double count = 1;
  for (std::size_t i = 0; i < expr.words.size(); i += 2) {
    formula.binders.push_back({expr.words[i].text, types_.named(expr.words[i + 1])});
    count *= types_[formula.binders.back().type].size();
  }
  const bool logical = op == ir::Op::all || op == ir::Op::any;
  bound_.insert(bound_.end(), formula.binders.begin(), formula.binders.end());
  formula.operands = {as(expr.operands[0], {logical ? Yields::boolean : Yields::real})};
  bound_.resize(formula.index);
  formula.sort = logical ? Sort{} : widest_sort(formula.operands, Yields::integer);
  if (op == ir::Op::discrete || name.text.starts_with("arg")) {
    if (formula.binders.size() != 1) {
      compilation_.diagnostics().fail("wrong-arity", fmt::format("'{}' takes one variable", name.text),
                                      expr.words[2].where);
    }
    formula.kind = op == ir::Op::discrete ? Formula::Kind::discrete_over : Formula::Kind::extremum;
    formula.sort = object_sort(formula.binders[0].type);
    formula.unnormalised = name.text == "UnnormDiscrete";
    if (op == ir::Op::discrete) formula.varies = Formula::Varies::at_random;
  }
  if (count == 0 && !logical && name.text != "sum" && name.text != "prod") {
    return refuse({ir::Fault::input, "empty-type", fmt::format("this {} is over no objects", name.text),
                   "list some in the instance"},
                  formula.sort, name.where);
  }
  const Formula* result = add(std::move(formula));
  if (name.text != "avg") return result;
  return operation(ir::Op::divide, {result, constant(count, {Yields::integer}, name.where)}, name.where);
}

const Formula* Checker::distribution(const Expr& expr, Hint hint) {
  const std::string_view name = expr.word.text;
  if (name.ends_with("Delta") && expr.operands.size() == 1) return infer(expr.operands[0], hint);
  Formula formula{Formula::Kind::bernoulli, {}, expr.word.where, numbers(expr, name == "Binomial" ? 2 : 1)};
  if (name != "Bernoulli") {
    formula.kind = name == "Binomial" ? Formula::Kind::binomial : Formula::Kind::poisson;
    formula.sort = {Yields::integer};
  }
  formula.varies = Formula::Varies::at_random;
  return add(std::move(formula));
}

const Formula* Checker::discrete(const Expr& expr) {
  if (expr.operands.empty())
    compilation_.diagnostics().fail("syntax", "a Discrete needs a value", expr.word.where);
  Formula formula{Formula::Kind::discrete, object_sort(types_.named(expr.words[0])), expr.word.where};
  formula.unnormalised = expr.word.text == "UnnormDiscrete";
  formula.varies = Formula::Varies::at_random;
  for (std::size_t i = 0; i < expr.operands.size(); ++i) {
    formula.operands.push_back(object(expr.words[i + 1], formula.sort));
    const bool takes_rest = expr.operands[i].kind == Expr::Kind::otherwise && i + 1 == expr.operands.size();
    if (!takes_rest) formula.operands.push_back(number(expr.operands[i]));
  }
  return add(std::move(formula));
}

}  // namespace fmdp::frontend::rddl
