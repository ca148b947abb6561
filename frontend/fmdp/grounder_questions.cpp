// How the grounder reads what a modeller asks of a model: their own policies, and the measures to report.
#include <fmt/format.h>

#include "frontend/fmdp/grounder.hpp"

namespace fmdp::frontend::language {

void Grounder::claim_name(const Statement& statement, const std::string& name) {
  const auto [first, is_new] = claimed_.try_emplace({statement.kind, name}, statement.location);
  if (is_new) return;
  environment_.fail("duplicate-name", fmt::format("'{}' is declared twice", name), statement.location,
                    {{"it is first declared here", first->second.origin()}});
}

void Grounder::add_measure(const Statement& statement) {
  evaluator_.generate(statement.parameters, [&](const Operand&) {
    const std::string name = statement.name + environment_.spell_indices(statement.parameters.size());
    claim_name(statement, name);
    compilation_.reserve_variables(1, statement.location);
    draft_.measures.push_back(
        {name, algebra_.expr(evaluator_.number(statement.values[0])), statement.location.origin()});
  });
}

void Grounder::add_rule(const Statement& statement) {
  if (statement.name == "noop" || statement.name == "random") {
    environment_.fail("duplicate-name",
                      fmt::format("every model has the policy '{}' already", statement.name),
                      statement.location);
  }
  claim_name(statement, statement.name);
  RuleDraft draft{{.name = statement.name, .origin = statement.location.origin()}};
  run(statement.body, {.inside = true, .rule = &draft});
  for (const auto& [variable, value] : draft.settings) draft.rule.settings.push_back({variable, value});
  draft_.rules.push_back(std::move(draft.rule));
}

Grounder::Block Grounder::guarded(const Block& block, const Operand& condition) {
  Block inner = block;
  inner.guard =
      pool_.make(ir::Op::all, {block.guard, over_states(condition.value, condition.location, "a policy")});
  return inner;
}

void Grounder::run_in_rule(const Statement& statement, const Block& block) {
  switch (statement.kind) {
    case Statement::Kind::loop:
      return evaluator_.generate(statement.parameters,
                                 [&](const Operand& filter) { run(statement.body, guarded(block, filter)); });
    case Statement::Kind::choice: return choose_in_rule(statement, block);
    case Statement::Kind::call: return run_call(statement, block);
    case Statement::Kind::assignment:
    case Statement::Kind::preference: return decide_in_rule(statement, block);
    default: require_place(statement, false, "a policy only sets actions and controls, or prefers them");
  }
}

// Here a condition may depend on the state.
void Grounder::choose_in_rule(const Statement& statement, const Block& block) {
  const Environment::Scope scope(environment_);
  Block rest = block;
  for (std::size_t i = 0; i < statement.body.size() && rest.guard != ir::ExprPool::zero; ++i) {
    if (i == statement.values.size()) return run(statement.body[i].body, rest);
    const Operand test{evaluator_.condition(statement.values[i]), statement.values[i].location};
    const ir::ExprId holds = algebra_.expr(test.value);
    if (holds != ir::ExprPool::zero) {
      const Environment::Scope branch(environment_);
      environment_.assume(holds);
      run(statement.body[i].body, guarded(rest, test));
    }
    environment_.assume(holds, false);
    rest.guard = pool_.make(ir::Op::all, {rest.guard, pool_.logical_not(holds)});
  }
}

void Grounder::decide_in_rule(const Statement& statement, const Block& block) {
  const Operand target = evaluator_.operand(statement.target);
  const Symbol* named = statement.target.symbol;
  if (target.value.known && target.value.kind == Value::Kind::boolean && named != nullptr &&
      named->declared_by(Statement::Kind::action))
    return;  // Its filter rules it out.
  const ir::VarId id = variable_in(target, "what a policy sets");
  const ir::Variable& variable = draft_.variable(id);
  if (variable.role != ir::Role::action) {
    environment_.fail("not-assignable",
                      fmt::format("a policy sets actions and controls, and {} is neither", variable.name),
                      target.location);
  }
  if (statement.drawn)
    environment_.fail("misplaced-distribution", "a policy draws nothing; write '=' and not '~'",
                      statement.location);
  const bool prefers = statement.kind == Statement::Kind::preference;
  if (prefers && variable.domain.kind != ir::Domain::Kind::boolean) {
    environment_.fail("type-mismatch",
                      fmt::format("only what is on or off can be preferred; set {} with '='", variable.name),
                      target.location);
  }
  const ir::ExprId usual = pool_.constant(variable.domain.number(variable.default_value));

  const Operand given = evaluator_.operand(statement.values[0]);
  const Value value = prefers
                          ? algebra_.number(given)
                          : algebra_.convert({algebra_.plain(given), given.location}, type_of(target.value));
  const ir::ExprId expr = over_states(value, given.location, "a policy");
  RuleDraft& draft = *block.rule;
  if (prefers)
    return draft.rule.preferences.push_back({id, pool_.choose(block.guard, expr, ir::ExprPool::zero)});
  if (const auto [first, is_new] = draft.set_at.try_emplace({id, block.guard}, statement.location); !is_new) {
    environment_.fail("assigned-twice", fmt::format("{} is assigned twice", draft_.variable(id).name),
                      statement.location, {{"it is first assigned here", first->second.origin()}});
  }
  ir::ExprId& setting = draft.settings.try_emplace(id, usual).first->second;
  setting = pool_.choose(block.guard, expr, setting);
}

}  // namespace fmdp::frontend::language
