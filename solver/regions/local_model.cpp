#include "solver/regions/local_model.hpp"

#include <algorithm>
#include <cmath>

#include "ir/actions.hpp"
#include "ir/assumption.hpp"
#include "ir/evaluate.hpp"
#include "solver/factor/algebra.hpp"
#include "solver/presolve/absorbing.hpp"
#include "solver/presolve/relevance.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

constexpr double narrow_term = 1024;  // Entries. A region takes in such a term whole.

void fix_variables(ir::Model& model, const ir::Scope& constant, const ir::Scope& idle_actions) {
  ir::Replacements values;
  for (const ir::VarId id : idle_actions) {
    values[model.pool.variable(id, model.domain(id))] =
        model.pool.constant(model.domain(id).number(model.variable(id).default_value));
  }
  for (const ir::Draw& draw : model.initial) {
    if (!std::ranges::binary_search(constant, draw.variable) || !model.pool.is_constant(draw.distribution))
      continue;
    values[model.pool.variable(draw.variable, model.domain(draw.variable))] = draw.distribution;
  }
  ir::replace_in_step(model, values);
}

// The action variables that the constraints keep at their defaults.
ir::Scope forbidden_actions(const ir::Model& model) {
  ir::Scope forbidden;
  for (const ir::Term& constraint : model.constraints) {
    if (model.pool.op(constraint.expr) != ir::Op::logical_not) continue;
    const ir::ExprId operand = model.pool.operands(constraint.expr)[0];
    if (model.pool.op(operand) != ir::Op::variable) continue;
    const ir::VarId id = model.pool.variable_of(operand);
    if (model.is_action(id) && model.domain(id).number(model.variable(id).default_value) == 0)
      forbidden = scope_union(forbidden, {id});
  }
  return forbidden;
}

// Whether one of the terms reads every action that any does.
bool is_one_choice(const ir::Model& model, ir::ExprPool& pool, const std::vector<ir::ExprId>& terms) {
  const std::size_t all = ir::actions_read(model, pool, pool.make(ir::Op::add, terms)).size();
  return std::ranges::any_of(
      terms, [&](ir::ExprId term) { return ir::actions_read(model, pool, term).size() == all; });
}

}  // namespace

LocalModel::LocalModel(const ir::Model& whole, bool presolve, const ir::Budget& budget) : model(whole) {
  const Relevance relevance = presolve ? find_relevance(whole, budget) : Relevance();
  model.pool.watch(budget, "cutting the model into regions");
  fix_variables(model, relevance.constant, {});
  idle_actions = scope_union(relevance.idle_actions, forbidden_actions(model));
  fix_variables(model, {}, idle_actions);
  ir::ExprPool scratch = model.pool;
  if (presolve) absorbing = find_absorbing(model, scratch);
  model = before_terminal(model, scratch, absorbing, budget);
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const ir::VarId id = ir::var_id(i);
    if (!std::ranges::binary_search(relevance.constant, id) &&
        !std::ranges::binary_search(relevance.ignored, id))
      kept.push_back(id);
  }
  step = LocalProgram(compile_successors(model, relevance.ignored, budget));
  start = LocalProgram(compile_start(model, relevance.ignored, budget));
  absorbing = ir::copy_expressions(model, scratch, {&absorbing, 1}, pool())[0];

  ir::Scope actions;
  for (std::size_t i = 0; i < model.action_count; ++i) {
    if (!std::ranges::binary_search(idle_actions, model.action_variable(i)))
      actions.push_back(model.action_variable(i));
  }
  add_limit(ir::within_concurrency(model, pool(), actions));
  for (const ir::ExprId condition : ir::conjuncts(pool(), step.constraints)) {
    add_constraint(condition);
    add_limit(condition);
  }
  add_rewards();
  constraints_on.resize(model.variables.size());
}

void LocalModel::add_constraint(ir::ExprId condition) {
  constraints_on.resize(model.variables.size());
  for (const ir::VarId id : constraints.emplace_back(term_of(condition)).scope)
    constraints_on[ir::index(id)].push_back(constraints.size() - 1);
}

void LocalModel::add_limit(ir::ExprId condition) {
  const ir::Op op = pool().op(condition);
  if (op != ir::Op::less_equal && op != ir::Op::less && op != ir::Op::equal) return;
  const std::vector<ir::ExprId> sides(pool().operands(condition).begin(), pool().operands(condition).end());
  const bool reversed = op == ir::Op::equal && pool().is_constant(sides[0]);
  const ir::ExprId excess = pool().subtract(sides[reversed], sides[!reversed]);
  LinearLimit limit;
  double capacity = op == ir::Op::less && pool().range(excess).integral ? -1 : 0, least = 0;
  for (const ir::ExprId term : pool().additive_terms(excess)) {
    if (!std::isfinite(pool().range(term).high - pool().range(term).low)) return;
    if (pool().is_constant(term)) {
      capacity -= pool().value(term);
    } else {
      limit.terms.push_back(term_of(term));
      least += pool().range(term).low;
    }
  }
  if (limit.terms.size() < 2) return;
  limit.most_slack = op == ir::Op::equal ? 0 : std::max(0.0, capacity - least);
  limit.terms.push_back(term_of(pool().constant(-capacity)));
  limits.push_back(std::move(limit));
}

// `any` is at least each operand and at most their sum, and `all` is the same for the negations.
ir::ExprId LocalModel::add_helper(ir::Op op, const std::vector<ir::ExprId>& operands) {
  const ir::ExprId helper = pool().variable(ir::var_id(model.variables.size()), ir::Domain::boolean());
  model.variables.push_back({"", ir::Role::action, ir::Domain::boolean()});
  std::vector<ir::ExprId> causes;
  for (const ir::ExprId operand : operands) {
    causes.push_back(op == ir::Op::any ? pool().truth(operand) : pool().logical_not(operand));
    add_constraint(pool().make(ir::Op::any, {helper, pool().logical_not(causes.back())}));
  }
  const ir::ExprId has_cause = pool().make(ir::Op::less_equal, {helper, pool().make(ir::Op::add, causes)});
  add_constraint(has_cause);
  add_limit(has_cause);
  return op == ir::Op::any ? helper : pool().logical_not(helper);
}

bool LocalModel::is_wide(ir::ExprId expr) const {
  return ir::table_size(model, pool().scope(expr)) > narrow_term;
}

// Splitting pays only if it leaves no wide term, once helpers stand for the wide junctions.
std::vector<ir::ExprId> LocalModel::split_reward(ir::ExprId reward, ir::Replacements& helpers) {
  if (!is_wide(reward)) return {reward};
  const std::vector<ir::ExprId> terms = pool().additive_terms(reward);
  const auto operands_of = [&](ir::ExprId id) {
    return std::vector(pool().operands(id).begin(), pool().operands(id).end());
  };
  const auto is_simple = [&](ir::ExprId part) { return pool().scope(part).size() == 1; };
  ir::Replacements junctions;
  for (const ir::ExprId id : pool().reachable(terms)) {
    const bool is_junction = pool().op(id) == ir::Op::any || pool().op(id) == ir::Op::all;
    if (is_junction && is_wide(id) && std::ranges::all_of(operands_of(id), is_simple)) junctions[id] = {};
  }
  for (const ir::ExprId stand_in : {ir::ExprPool::zero, ir::ExprPool::one}) {
    for (auto& [id, replacement] : junctions) replacement = stand_in;
    if (std::ranges::any_of(ir::replace_nodes(pool(), terms, junctions),
                            [&](auto id) { return is_wide(id); }))
      return {reward};
  }
  for (const ir::ExprId id : pool().reachable(terms)) {
    if (junctions.contains(id) && !helpers.contains(id))
      helpers[id] = add_helper(pool().op(id), operands_of(id));
  }
  return ir::replace_nodes(pool(), terms, helpers);
}

// A chain of cases on the action, such as a table of scores, comes as many terms that each read many actions.
// Apart, each would need a region; together they need one, in which only the action is known.
void LocalModel::add_rewards() {
  constexpr std::size_t many_actions = 4, many_cases = 16;
  const auto is_case = [&](ir::ExprId term) {
    return ir::actions_read(model, pool(), term).size() >= many_actions;
  };
  std::vector<ir::ExprId> cases;
  std::ranges::copy_if(step.reward_terms, std::back_inserter(cases), is_case);
  const bool has_chain = cases.size() >= many_cases && is_one_choice(model, pool(), cases);
  ir::Replacements helpers;
  for (std::size_t i = 0; i < step.reward_terms.size(); ++i) {
    const ir::ExprId reward = step.reward_terms[i];
    if (!has_chain || !is_case(reward)) {
      for (const ir::ExprId term : split_reward(reward, helpers))
        rewards.push_back(term_of(term, model.rewards[i].origin));
    } else if (!cases.empty()) {
      rewards.push_back(term_of(pool().make(ir::Op::add, std::exchange(cases, {})), model.rewards[i].origin));
    }
  }
}

}  // namespace fmdp::solver
