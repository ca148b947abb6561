// How the grounder sets the objective and the concurrency, and makes the clock that a horizon allows.
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "frontend/fmdp/builtins.hpp"
#include "frontend/fmdp/grounder.hpp"

namespace fmdp::frontend::language {
namespace {

bool holds_objective(const Statement& statement) {
  return statement.sets_objective() ||
         (!statement.is_declaration() && std::ranges::any_of(statement.body, holds_objective));
}

}  // namespace

// The range of the clock must be known before anything reads it, wherever the horizon is written.
void Grounder::declare_clock(const std::vector<Module>& modules) {
  if (std::ranges::none_of(modules, &Module::reads_clock)) return;
  const ir::Objective imported = draft_.objective;
  for (const Module& module : modules) run(module.statements, {.seeks_objective = true});
  if (const std::optional<int> horizon = compilation_.with_options(draft_.objective).horizon)
    evaluator_.declare_clock(*horizon);
  draft_.objective = imported;
  objective_set_at_.clear();
}

void Grounder::check_clock() const {
  if (!draft_.has_clock || evaluator_.clock_size() == compilation_.with_options(draft_.objective).horizon)
    return;
  const auto latest = objective_set_at_.lower_bound(Statement::Kind::horizon);
  environment_.fail("misplaced-statement",
                    "with 'steps_left' or 'steps_done', the objective cannot be set in a 'def'",
                    latest == objective_set_at_.end() ? Location() : latest->second);
}

bool Grounder::bears_on_objective(const Statement& statement) {
  return statement.kind == Statement::Kind::let || holds_objective(statement);
}

// A file overrides those that it imports.
void Grounder::set_objective(const Statement& statement) {
  Location& set_at = objective_set_at_[statement.kind];
  if (set_at.source == statement.location.source) {
    environment_.fail("assigned-twice", "this is set twice", statement.location,
                      {{"it is first set here", set_at.origin()}});
  }
  set_at = statement.location;
  if (statement.kind == Statement::Kind::objective) {
    draft_.objective.is_average = statement.name == "average";
    if (draft_.objective.is_average || statement.name == "total") return;
    environment_.fail("unknown-name",
                      fmt::format("the objective is 'average' or 'total', and not '{}'", statement.name),
                      statement.location);
  }
  const auto named = objective_set_at_.find(Statement::Kind::objective);
  if (statement.sets_objective() && named != objective_set_at_.end() && named->second.source != set_at.source)
    draft_.objective.is_average = false;
  const Expr& value = statement.values[0];
  if (statement.kind == Statement::Kind::discount) {
    draft_.objective.discount = algebra_.constant({evaluator_.number(value), value.location}).number;
    if (draft_.objective.discount >= 0 && draft_.objective.discount <= 1) return;
    environment_.fail("invalid-discount",
                      fmt::format("the discount {} is outside [0, 1]", draft_.objective.discount),
                      value.location);
  }
  const bool is_horizon = statement.kind == Statement::Kind::horizon;
  std::optional<int>& setting = is_horizon ? draft_.objective.horizon : draft_.concurrency;
  setting.reset();
  if (names_builtin(value, "inf")) return;
  const std::int64_t count = algebra_.whole_constant(evaluator_.operand(value));
  const int least = is_horizon ? 1 : 0;
  if (count < least || count > std::numeric_limits<int>::max()) {
    const char* what = is_horizon ? "horizon" : "concurrency";
    environment_.fail(fmt::format("invalid-{}", what),
                      fmt::format("the {} must lie in {}..{}, or be 'inf', but it is {}", what, least,
                                  std::numeric_limits<int>::max(), count),
                      value.location);
  }
  setting = static_cast<int>(count);
}

}  // namespace fmdp::frontend::language
