#include "solver/presolve/dead_ends.hpp"

#include <climits>
#include <cmath>
#include <utility>

#include "ir/actions.hpp"
#include "ir/evaluate.hpp"
#include "ir/possibility.hpp"
#include "ir/proof/reachability.hpp"
#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

constexpr double largest_lasting_table = 1 << 16;       // It is tabulated for every step.
constexpr std::size_t most_lasting_steps = 256;         // Each adds a constraint.
constexpr std::size_t most_wide_lasting_steps = 3;      // Where a table would be too large.
constexpr std::size_t most_precaution_nodes = 300'000;  // Every decision evaluates them.
constexpr double dead_end_proof_effort = 2e8;           // Brief: without the proof it only takes care.

class DeadEndSearch {
 public:
  DeadEndSearch(const ir::Model& model, const ir::Budget& budget)
      : model_(model),
        budget_(budget),
        pool_(model.working_pool(budget, "looking for states without a legal action")),
        // Drawing each action variable at random makes "can happen" mean "for some action".
        some_action_(model, ir::uniform_draws(model, pool_, ir::Role::action), pool_, budget),
        next_state_(model, model.transition, pool_, budget),
        constraints_on_(model.variables.size()) {
    for (std::size_t i = 0; i < model.constraints.size(); ++i) {
      for (const ir::VarId id : actions_in(model.constraints[i].expr))
        constraints_on_[ir::index(id)].push_back(i);
    }
  }

  std::optional<Precautions> run() && {
    for (const std::vector<std::size_t>& group : groups_that_forbid_doing_nothing()) {
      if (pool_.size() > model_.pool.size() + most_precaution_nodes) break;
      within_limits([&] { return follow(group), true; });
    }
    if (precautions_.empty()) return std::nullopt;
    Precautions found{model_};
    for (const ir::Term& precaution : precautions_)
      found.model.constraints.push_back({copy_to(found.model, precaution.expr), precaution.origin});
    pool_.unwatch();
    found.lasts_a_step = copy_to(found.model, pool_.make(ir::Op::all, lasting_a_step_));
    return found;
  }

 private:
  ir::ExprId copy_to(ir::Model& target, ir::ExprId expr) const {
    return ir::copy_expressions(model_, pool_, {&expr, 1}, target.pool)[0];
  }

  ir::Scope actions_in(ir::ExprId expr) const {
    ir::Scope scope = pool_.scope(expr);
    std::erase_if(scope, [&](ir::VarId id) { return !model_.is_action(id); });
    return scope;
  }

  // The constraints that share an action variable with these, however indirectly. It adds theirs to
  // `actions`.
  std::vector<std::size_t> linked_constraints(ir::Scope& actions) const {
    std::vector<bool> has_constraint(model_.constraints.size());
    std::vector<bool> has_action(model_.variables.size());
    for (const ir::VarId id : actions) has_action[ir::index(id)] = true;
    std::vector<std::size_t> linked;
    for (std::size_t at = 0; at < actions.size(); ++at) {
      for (const std::size_t constraint : constraints_on_[ir::index(actions[at])]) {
        if (has_constraint[constraint]) continue;
        has_constraint[constraint] = true;
        linked.push_back(constraint);
        for (const ir::VarId id : actions_in(model_.constraints[constraint].expr)) {
          if (!has_action[ir::index(id)]) actions.push_back(id);
          has_action[ir::index(id)] = true;
        }
      }
    }
    return linked;
  }

  // Each starts with a constraint that doing nothing may break.
  std::vector<std::vector<std::size_t>> groups_that_forbid_doing_nothing() {
    std::vector<ir::ExprId> when_idle;
    for (const ir::Term& constraint : model_.constraints) when_idle.push_back(constraint.expr);
    when_idle = ir::under_action(model_, pool_, when_idle, {});
    const bool is_small = model_.log2_states() <= std::log2(largest_lasting_table);
    std::vector<std::vector<std::size_t>> groups;
    std::vector<bool> grouped(when_idle.size());
    for (std::size_t i = 0; i < when_idle.size(); ++i) {
      if (grouped[i] || when_idle[i] == ir::ExprPool::one) continue;
      ir::Scope actions = actions_in(model_.constraints[i].expr);
      if (groups.empty() || !is_small) groups.emplace_back();
      groups.back().push_back(i);
      for (const std::size_t other : linked_constraints(actions)) {
        if (other != i) groups.back().push_back(other);
        grouped[other] = true;
      }
    }
    return groups;
  }

  // The states in which some legal action meets the condition.
  ir::ExprId can_meet(ir::ExprId condition) {
    ir::Scope actions = actions_in(condition);
    std::vector<ir::ExprId> parts{condition};
    for (const std::size_t constraint : linked_constraints(actions))
      parts.push_back(model_.constraints[constraint].expr);
    parts.push_back(ir::within_concurrency(model_, pool_, actions));
    const ir::ExprId states = some_action_.of(pool_.make(ir::Op::all, parts));
    // As a table, equal sets of states are equal expressions, and do not grow from step to step.
    if (!fits_table(states)) return states;
    const ir::Scope scope = pool_.scope(states);
    return ir::from_table(model_, pool_, scope, ir::tabulate(model_, pool_, {&states, 1}, scope)[0]);
  }

  bool fits_table(ir::ExprId states) const {
    return ir::table_size(model_, pool_.scope(states)) <= largest_lasting_table;
  }

  void follow(const std::vector<std::size_t>& group) {
    const ir::Origin& origin = model_.constraints[group.front()].origin;
    std::vector<ir::ExprId> parts;
    parts.reserve(group.size());
    for (const std::size_t constraint : group) parts.push_back(model_.constraints[constraint].expr);
    ir::ExprId lasting = can_meet(pool_.make(ir::Op::all, parts));
    require_start_within(lasting, origin);
    const ir::ExprId ends_next = pool_.logical_not(ir::in_next_state(model_, pool_, lasting));
    if (!ir::may_happen(model_, pool_, {&ends_next, 1}, {}, dead_end_proof_effort, budget_)[0]) return;
    lasting_a_step_.push_back(lasting);

    for (std::size_t steps = 1;
         steps < most_lasting_steps && std::cmp_less(steps, model_.objective.horizon.value_or(INT_MAX));
         ++steps) {
      const ir::ExprId keeps_lasting = next_state_.surely(ir::in_next_state(model_, pool_, lasting));
      const ir::ExprId longer = can_meet(pool_.make(ir::Op::all, {lasting, keeps_lasting}));
      require_start_within(longer, origin);
      const ir::ExprId precaution = pool_.make(ir::Op::any, {pool_.logical_not(longer), keeps_lasting});
      if (precaution != ir::ExprPool::one) precautions_.push_back({precaution, origin});
      if (std::exchange(lasting, longer) == longer ||
          (steps >= most_wide_lasting_steps && !fits_table(longer)) ||
          pool_.size() > model_.pool.size() + most_precaution_nodes)
        return;
    }
  }

  void require_start_within(ir::ExprId lasting, const ir::Origin& origin) {
    if (ir::Possibility(model_, model_.initial, pool_, budget_).surely(lasting) != ir::ExprPool::zero) return;
    throw ir::Error(
        ir::Fault::input, "no-legal-action",
        "every policy may come to a state in which no action is legal, because of this constraint; "
        "allow an action there, or make such states terminal",
        origin);
  }

  const ir::Model& model_;
  const ir::Budget& budget_;
  ir::ExprPool pool_;
  ir::Possibility some_action_;
  ir::Possibility next_state_;
  std::vector<std::vector<std::size_t>> constraints_on_;  // By action variable.
  std::vector<ir::Term> precautions_;
  std::vector<ir::ExprId> lasting_a_step_;
};

}  // namespace

std::optional<Precautions> find_precautions(const ir::Model& model, const ir::Budget& budget) {
  if (model.constraints.empty()) return std::nullopt;
  return within_limits([&] { return DeadEndSearch(model, budget).run(); }).value_or(std::nullopt);
}

ir::Model with_dead_ends_opened(const Precautions& precautions) {
  ir::Model opened = precautions.model;
  const ir::ExprId is_dead_end = opened.pool.logical_not(precautions.lasts_a_step);
  for (ir::Term& constraint : opened.constraints)
    constraint.expr = opened.pool.make(ir::Op::any, {is_dead_end, constraint.expr});
  return opened;
}

}  // namespace fmdp::solver
