#include "frontend/rddl/program.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "frontend/rddl/parser.hpp"

namespace fmdp::frontend::rddl {
namespace {

const Statement* find_setting(const Block& block, std::string_view key) {
  const auto found = block.settings.find(key);
  return found == block.settings.end() ? nullptr : &found->second;
}

std::optional<double> plain_number(const Expr& expr) {
  return expr.operands.empty() ? parse_number(expr.word.text) : std::nullopt;
}

}  // namespace

Program::Program(Compilation& compilation, const Problem& problem)
    : name(problem.instance.name.text),
      types(compilation, problem),
      fluents(compilation, problem, types),
      cpfs(fluents.all().size()),
      compilation_(compilation),
      checker_(compilation, types, fluents) {
  read_domain(problem.domain);
  if (problem.has_instance()) read_objective(problem.instance);
  compilation.diagnostics().stop_if_errors();
}

void Program::add_cpf(const Cpf& cpf) {
  Diagnostics& diagnostics = compilation_.diagnostics();
  const std::size_t index = fluents.named(cpf.name);
  const Fluent& fluent = fluents[index];
  const auto fail = [&](const char* code, const char* message) {
    diagnostics.fail(code, fmt::format(fmt::runtime(message), cpf.name.text), cpf.name.where);
  };
  const bool is_state = fluent.kind == Fluent::Kind::state;
  if (!fluent.has_cpf())
    fail("wrong-kind", "'{}' is no state-fluent, interm-fluent or observ-fluent, so it has no CPF");
  Rule& rule = cpfs[index];
  if (rule.where.source != nullptr) fail("duplicate-definition", "'{}' already has a CPF");
  rule.where = cpf.name.where;
  if (is_state && !cpf.primed) fail("wrong-kind", "a CPF gives a state-fluent's next value, so write {}'");
  if (!is_state && cpf.primed) fail("wrong-kind", "'{}' is not a state-fluent, so it takes no prime");
  fluents.check_arity(fluent, cpf.variables.size(), cpf.name.where);
  for (std::size_t i = 0; i < cpf.variables.size(); ++i) {
    if (std::ranges::count(rule.parameters, cpf.variables[i].text, &Binder::name) > 0) {
      fail("duplicate-definition", "each parameter of '{}' needs a variable of its own");
    }
    rule.parameters.push_back({cpf.variables[i].text, fluent.parameters[i]});
  }
  rule.formula = checker_.check(cpf.body, fluent.sort, rule.parameters);
}

void Program::add_condition(std::vector<Rule>& rules, Location where, const Expr& expr) {
  compilation_.diagnostics().attempt([&] {
    rules.push_back({checker_.check(expr, {Yields::boolean}), where});
  });
}

void Program::read_domain(const Block& domain) {
  Diagnostics& diagnostics = compilation_.diagnostics();
  bool all_named = true;  // A misspelt CPF should not be reported as a missing one too.
  for (const Cpf& cpf : domain.cpfs) {
    all_named = all_named && fluents.find(cpf.name.text);
    diagnostics.attempt([&] { add_cpf(cpf); });
  }
  for (std::size_t i = 0; all_named && i < cpfs.size(); ++i) {
    const Fluent& fluent = fluents[i];
    if (!fluent.has_cpf() || cpfs[i].where.source != nullptr) continue;
    diagnostics.error("missing-cpf", fmt::format("'{}' has no CPF", fluent.name.text), fluent.name.where);
  }
  if (const Statement* given = find_setting(domain, "reward")) {
    diagnostics.attempt([&] { reward = {checker_.check(given->expr, {Yields::real}), given->where}; });
  } else {
    diagnostics.error("missing-section", "the domain has no reward; add 'reward = ...;'", domain.name.where);
  }
  for (const auto& [section, statements] : domain.conditions) {
    std::vector<Rule>& rules = section == "action-preconditions" ? preconditions
                               : section == "state-invariants"   ? invariants
                               : section == "termination"        ? terminations
                                                                 : constraints;
    for (const Statement& statement : statements) add_condition(rules, statement.where, statement.expr);
  }
  if (const Statement* terminal = find_setting(domain, "terminal"))
    add_condition(terminations, terminal->where, terminal->expr);
}

std::optional<int> Program::count(const Statement& setting, std::string_view key, int least) {
  constexpr int most = std::numeric_limits<int>::max();
  const double number = plain_number(setting.expr).value_or(-1);
  if (number == std::numeric_limits<double>::infinity()) return std::nullopt;
  if (number >= least && number <= most && number == std::floor(number)) return static_cast<int>(number);
  compilation_.diagnostics().error(
      "invalid-setting", fmt::format("{} must be a whole number from {} to {}, or pos-inf", key, least, most),
      setting.where);
  return std::nullopt;
}

void Program::read_objective(const Block& instance) {
  Diagnostics& diagnostics = compilation_.diagnostics();
  const bool is_average = compilation_.options().is_average.value_or(false);
  const auto missing = [&](std::string_view key, std::string_view example) {
    diagnostics.error("missing-section",
                      fmt::format("the instance has no {0}; add one such as '{0} = {1};'", key, example),
                      instance.name.where);
  };
  if (const Statement* limit = find_setting(instance, "max-nondef-actions"))
    concurrency = count(*limit, "max-nondef-actions", 0);
  if (const Statement* steps = find_setting(instance, "horizon"); steps == nullptr) {
    if (!compilation_.options().horizon && !is_average) missing("horizon", "40");
  } else if (steps->expr.kind == Expr::Kind::call && steps->expr.word.text == "terminate-when" &&
             steps->expr.operands.size() == 1) {
    add_condition(terminations, steps->where, steps->expr.operands[0]);
  } else {
    horizon = count(*steps, "the horizon", 1);
  }
  if (const Statement* terminal = find_setting(instance, "terminal"))
    add_condition(terminations, terminal->where, terminal->expr);
  if (const Statement* factor = find_setting(instance, "discount")) {
    discount = plain_number(factor->expr).value_or(-1);
    if (discount < 0 || discount > 1)
      diagnostics.error("invalid-discount", "the discount must be a number from 0 to 1", factor->where);
  } else if (!compilation_.options().discount && !is_average) {
    missing("discount", "1.0");
  }
}

}  // namespace fmdp::frontend::rddl
