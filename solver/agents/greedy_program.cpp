#include "solver/agents/greedy_program.hpp"

#include <algorithm>
#include <map>

#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

// Features of the same variables, and reward terms of the same, depend on much the same.
std::vector<TableEvaluator::Block> blocks_of_effects(const GreedyPolicy& policy, StepProgram& step) {
  std::vector<TableEvaluator::Block> blocks;
  std::optional<ir::Scope> last;
  for (std::size_t i = 0; i < policy.features.size(); ++i) {
    ir::Scope scope = policy.pool.scope(policy.features[i]);
    if (scope != last) blocks.emplace_back();
    blocks.back().push_back(step.expected_features[i]);
    last = std::move(scope);
  }
  std::map<ir::Scope, std::vector<ir::ExprId>> parts;
  for (std::size_t i = 0; i < step.reward_terms.size(); ++i) {
    step.pool.poll(i);
    parts[step.pool.scope(step.reward_terms[i])].push_back(step.reward_terms[i]);
  }
  for (const auto& [scope, terms] : parts) blocks.push_back({step.pool.make(ir::Op::add, terms)});
  return blocks;
}

void sort_rules(const ir::Model& model, const GreedyPolicy& policy, GreedyProgram& program) {
  ir::ExprPool& pool = program.step.pool;
  std::vector<ir::ExprId> joint;
  std::map<ir::VarId, std::vector<ir::ExprId>> own;
  for (const ir::Term& constraint : model.constraints) {
    const ir::Scope scope = ir::actions_read(model, pool, constraint.expr);
    const bool is_own = scope.size() == 1 && !std::ranges::binary_search(policy.idle_actions, scope[0]);
    (is_own ? own[scope[0]] : joint).push_back(constraint.expr);
  }
  program.rules = {ir::copy_expressions(model, policy.pool, {&policy.terminal, 1}, pool),
                   {pool.make(ir::Op::all, joint)}};
  program.first_rule.assign(model.action_count, GreedyProgram::any_value);
  for (const ir::VarId id : policy.idle_actions)
    program.first_rule[ir::index(id) - model.state_count] = GreedyProgram::only_default;
  std::int32_t output = GreedyProgram::first_value_rule;
  for (const auto& entry : own) {
    const ir::Domain& domain = model.domain(entry.first);
    const ir::ExprId condition = pool.make(ir::Op::all, entry.second);
    program.first_rule[ir::index(entry.first) - model.state_count] =
        std::exchange(output, output + domain.size);
    TableEvaluator::Block& block = program.rules.emplace_back();
    for (ir::Value value = 0; value < domain.size; ++value) {
      block.push_back(ir::substitute(pool, {&condition, 1}, [&](ir::VarId id) {
        return id == entry.first ? std::optional(domain.number(value)) : std::nullopt;
      })[0]);
    }
  }
}

}  // namespace

GreedyProgram::GreedyProgram(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& whole)
    : budget(whole) {
  const ir::Model running = before_terminal(model, policy.pool, policy.terminal, budget);
  step = compile_step(running, policy.pool, policy.features, budget);
  effects = blocks_of_effects(policy, step);
  sort_rules(running, policy, *this);

  for (const ir::Variable& variable :
       std::span(model.variables).subspan(model.state_count, model.action_count)) {
    size.push_back(variable.domain.size);
    usual.push_back(variable.default_value);
    ordered.push_back(variable.domain.kind == ir::Domain::Kind::integer);
  }
  const auto position = [&](ir::VarId id) {
    return static_cast<std::int32_t>(ir::index(id) - model.state_count);
  };
  for (const ir::Scope& group : policy.shared_costs) {
    std::ranges::transform(group, std::back_inserter(group_members), position);
    group_start.push_back(static_cast<std::int32_t>(group_members.size()));
  }
  const std::vector<ir::Action> actions =
      list_moves(running, policy, budget).actions.value_or(std::vector<ir::Action>());
  for (const ir::Action& action : actions) {
    for (const ir::Setting& each : action)
      listed_pairs.insert(listed_pairs.end(), {position(each.variable), each.value});
    listed_start.push_back(static_cast<std::int32_t>(listed_pairs.size()));
  }
  one_action = !actions.empty() && actions.back().size() <= 1;
}

}  // namespace fmdp::solver
