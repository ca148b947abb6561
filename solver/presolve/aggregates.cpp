#include "solver/presolve/aggregates.hpp"

#include <algorithm>

#include "ir/actions.hpp"
#include "ir/assumption.hpp"
#include "ir/evaluate.hpp"
#include "solver/presolve/selectors.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

constexpr double narrow_entries = 1024;      // A table this small needs no help.
constexpr double most_helper_values = 64;    // A link's table has the square of this.
constexpr double most_entries_per_link = 8;  // Of the operands that it takes in together.

bool is_linear_in_operand(const ir::ExprPool& pool, ir::ExprId user, std::size_t position) {
  switch (pool.op(user)) {
    case ir::Op::add:
    case ir::Op::bernoulli: return true;
    case ir::Op::multiply: return std::ranges::count(pool.operands(user), pool.operands(user)[position]) == 1;
    case ir::Op::divide: return position == 0;
    case ir::Op::choose: return position > 0;
    default: return false;
  }
}

// Moves the drawn variables up, to make room for action variables that are numbered after them so far.
ir::Model with_new_actions(const ir::Model& model, std::size_t old_count) {
  const std::size_t first_drawn = model.state_count + model.action_count;
  const std::size_t added = model.variables.size() - old_count;
  const auto renumber = [&](ir::VarId id) {
    const std::size_t old = ir::index(id);
    return ir::var_id(old < first_drawn ? old
                      : old < old_count ? old + added
                                        : first_drawn + old - old_count);
  };
  ir::Model result = model;
  result.pool = {};
  result.action_count += added;
  std::rotate(result.variables.begin() + static_cast<std::ptrdiff_t>(first_drawn),
              result.variables.begin() + static_cast<std::ptrdiff_t>(old_count), result.variables.end());
  for (std::vector<ir::Draw>* draws : {&result.transition, &result.initial}) {
    for (ir::Draw& draw : *draws) draw.variable = renumber(draw.variable);
  }
  const std::vector<ir::ExprId*> places = ir::expression_slots(result);
  std::vector<ir::ExprId> roots(places.size());
  std::ranges::transform(places, roots.begin(), [](const ir::ExprId* place) { return *place; });
  roots = result.pool.rewrite(model.pool, roots, [&](ir::ExprId node) {
    const ir::VarId id = model.pool.variable_of(node);
    return result.pool.variable(renumber(id), model.domain(id));
  });
  for (std::size_t i = 0; i < places.size(); ++i) *places[i] = roots[i];
  return result;
}

// Returns the last helper, and adds the constraints that define the chain.
ir::ExprId add_chain(ir::Model& model, ir::Op op, const std::vector<ir::ExprId>& operands,
                     std::vector<ir::Term>& links) {
  ir::ExprPool& pool = model.pool;
  std::vector<ir::ExprId> link;
  double entries = 1;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    link.push_back(operands[i]);
    entries *= ir::table_size(model, pool.scope(operands[i]));
    if (entries < most_entries_per_link && i + 1 < operands.size()) continue;
    const ir::ExprId partial = pool.make(op, link);
    const ir::Range range = pool.range(partial);
    const ir::Domain domain = ir::Domain::integer(std::llround(range.low), std::llround(range.high));
    const ir::ExprId helper = pool.variable(ir::var_id(model.variables.size()), domain);
    model.variables.push_back({"", ir::Role::action, domain});
    links.push_back({pool.equal(helper, partial)});
    link = {helper};
    entries = 1;
  }
  return link[0];
}

// In a terminal state any action will do. So a constraint that the default action always meets may hold there
// too, and a limit is then seen for what it is.
void unguard_limits(ir::Model& model, const Findings& findings) {
  ir::ExprPool& pool = model.pool;
  if (findings.terminal == ir::ExprPool::zero) return;
  const ir::ExprId terminal = ir::copy_expressions(model, findings.pool, {&findings.terminal, 1}, pool)[0];
  std::vector<ir::ExprId> conditions;
  for (const ir::Term& constraint : model.constraints) conditions.push_back(constraint.expr);
  conditions = ir::replace_nodes(pool, conditions, ir::implied_by(pool, pool.logical_not(terminal)));
  const std::vector<ir::ExprId> by_default = ir::under_action(model, pool, conditions, {});
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    if (by_default[i] == ir::ExprPool::one) model.constraints[i].expr = conditions[i];
  }
}

}  // namespace

std::vector<ir::ExprId> find_aggregates(const ir::Model& model, const ir::Budget& budget) {
  constexpr std::size_t fewest_operands = 3;
  const ir::ExprPool& pool = model.pool;
  const std::vector<ir::ExprId> roots = model.cpds_and_rewards();
  const std::vector<ir::ExprId> nodes = pool.reachable(roots);
  std::vector<bool> reads_draw(pool.size()), is_bent(pool.size());
  for (const ir::ExprId id : nodes) {
    const std::span<const ir::ExprId> parts = pool.operands(id);
    reads_draw[ir::index(id)] = pool.op(id) == ir::Op::variable && model.is_drawn(pool.variable_of(id));
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (reads_draw[ir::index(parts[i])]) reads_draw[ir::index(id)] = true;
      if (pool.op(parts[i]) == ir::Op::add && !is_linear_in_operand(pool, id, i))
        is_bent[ir::index(parts[i])] = true;
    }
  }
  std::vector<ir::ExprId> found;
  for (const ir::ExprId id : nodes) {
    const ir::Op op = pool.op(id);
    const ir::Range range = pool.range(id);
    const bool gathers =
        op == ir::Op::add ? is_bent[ir::index(id)] : op >= ir::Op::minimum && op <= ir::Op::any;
    // A partial result of `min` or `max` can span more than the whole does.
    const auto is_small = [&](ir::ExprId part) {
      const ir::Range own = pool.range(part);
      return op >= ir::Op::all ||
             (own.integral &&
              std::max(own.high, range.high) - std::min(own.low, range.low) < most_helper_values) ||
             (op == ir::Op::add && own.integral);
    };
    if (gathers && !reads_draw[ir::index(id)] && pool.operands(id).size() >= fewest_operands &&
        range.high - range.low < most_helper_values && std::ranges::all_of(pool.operands(id), is_small)) {
      budget.check("looking for aggregates");
      if (ir::table_size(model, pool.scope(id)) > narrow_entries) found.push_back(id);
    }
  }
  return found;
}

bool has_aggregate_in_rewards(const ir::Model& model, const ir::Budget& budget) {
  std::vector<ir::ExprId> nodes;
  for (const ir::Term& reward : model.rewards) nodes.push_back(reward.expr);
  nodes = model.pool.reachable(nodes);
  return std::ranges::any_of(find_aggregates(model, budget),
                             [&](ir::ExprId id) { return std::ranges::binary_search(nodes, id); });
}

std::optional<ir::Model> with_helpers(const ir::Model& model, const Findings& findings,
                                      const ir::Budget& budget) {
  ir::Model helped = model;
  helped.pool.watch(budget, "narrowing the model");
  std::vector<ir::Term> links;
  ir::Replacements choices = add_selectors(helped, links, budget);
  const std::vector<ir::ExprId> aggregates = find_aggregates(model, budget);
  if (aggregates.empty() && links.empty()) return std::nullopt;
  unguard_limits(helped, findings);
  // Helpers must not count against the limit.
  ir::Scope actions;
  for (std::size_t i = 0; i < model.action_count; ++i) actions.push_back(model.action_variable(i));
  helped.constraints.push_back({ir::within_concurrency(model, helped.pool, actions)});
  helped.concurrency.reset();

  ir::Replacements helpers;
  const std::size_t selector_links = links.size();
  for (const ir::ExprId id : aggregates) {
    const std::vector<ir::ExprId> operands = ir::replace_nodes(helped.pool, model.pool.operands(id), helpers);
    helpers[id] = add_chain(helped, model.pool.op(id), operands, links);
  }
  const auto replace = [&](ir::ExprId& expr) {
    expr = ir::replace_nodes(helped.pool, {&expr, 1}, helpers)[0];
  };
  for (std::size_t i = 0; i < selector_links; ++i) replace(links[i].expr);
  for (auto& [tree, choice] : choices) replace(choice);
  helpers.merge(choices);
  ir::replace_in_step(helped, helpers);
  helped.constraints.insert(helped.constraints.end(), links.begin(), links.end());
  return with_new_actions(helped, model.variables.size());
}

std::optional<ir::Model> with_proportions(const ir::Model& model, const Findings& findings,
                                          const ir::Budget& budget) {
  std::vector<ir::ExprId> aggregates = find_aggregates(model, budget);
  std::erase_if(aggregates, [&](ir::ExprId id) { return !ir::yields_condition(model.pool.op(id)); });
  if (aggregates.empty()) return std::nullopt;
  ir::Model stand_in = before_terminal(model, findings.pool, findings.terminal, budget);
  ir::ExprPool& pool = stand_in.pool;
  pool.watch(budget, "narrowing the model");
  stand_in.rewards.clear();
  for (const ir::Term& reward : model.rewards) {
    const std::vector<ir::ExprId> nodes = pool.reachable({&reward.expr, 1});
    const auto outermost = std::find_if(aggregates.rbegin(), aggregates.rend(),
                                        [&](ir::ExprId id) { return std::ranges::binary_search(nodes, id); });
    if (outermost == aggregates.rend()) {
      stand_in.rewards.push_back(reward);
      continue;
    }
    const ir::ExprId without =
        ir::replace_nodes(pool, {&reward.expr, 1}, {{*outermost, ir::ExprPool::zero}})[0];
    const ir::ExprId with = ir::replace_nodes(pool, {&reward.expr, 1}, {{*outermost, ir::ExprPool::one}})[0];
    const std::span<const ir::ExprId> operands = model.pool.operands(*outermost);
    const ir::ExprId share = pool.multiply(pool.constant(1.0 / static_cast<double>(operands.size())),
                                           pool.subtract(with, without));
    // A term that reads variables of its own would be repeated for each operand, so it keeps its commoner
    // value.
    const bool is_all = model.pool.op(*outermost) == ir::Op::all;
    stand_in.rewards.push_back({pool.is_constant(share) || is_all ? without : with, reward.origin});
    for (std::size_t i = 0; pool.is_constant(share) && i < operands.size(); ++i)
      stand_in.rewards.push_back({pool.multiply(share, pool.truth(operands[i])), reward.origin});
  }
  pool.unwatch();
  return stand_in;
}

}  // namespace fmdp::solver
