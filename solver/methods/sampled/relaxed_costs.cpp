#include "solver/methods/sampled/relaxed_costs.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "ir/assumption.hpp"
#include "ir/expectation.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

constexpr std::uint32_t unlinked = UINT32_MAX;
constexpr double action_cost = 1e-3;  // In steps. It only favours plans with fewer actions.

// The expressions that are wanted: the goals, and then the node and the cause of each link.
struct RelaxedRoots {
  std::vector<ir::ExprId> roots;
  std::vector<RelaxedCosts::Link> links;

  void link(ir::ExprId node, ir::ExprId cause, ir::VarId id, std::optional<ir::Value> tested = {}) {
    links.push_back({0, 0, id, tested});
    roots.insert(roots.end(), {node, cause});
  }
};

// Whether it is paid once, for the state in which an episode may end.
bool is_prize(const ir::Model& model, const ir::Term& term, ir::ExprId terminal) {
  const auto is_next = [&](ir::VarId id) { return model.variable(id).role == ir::Role::next; };
  return terminal != ir::ExprPool::zero && std::ranges::all_of(model.pool.scope(term.expr), is_next);
}

// The mean of a prize would ask for all of it in one step, so the goal is the state that earns it.
ir::ExprId state_that_earns(const ir::Model& model, ir::ExprId prize, ir::ExprPool& pool) {
  ir::Replacements now;
  for (const ir::VarId id : pool.scope(prize))
    now[pool.variable(id, model.domain(id))] = pool.variable(model.current(id), model.domain(id));
  return ir::replace_nodes(pool, {&prize, 1}, now)[0];
}

// In a model that only has costs, the terminal state is a goal: it saves the least cost of a step.
std::vector<ir::ExprId> goals_of(const ir::Model& model, ir::ExprId terminal, ir::Expectation& expectation,
                                 ir::ExprPool& pool) {
  const bool only_costs = std::ranges::all_of(
      model.rewards, [&](const ir::Term& term) { return pool.range(term.expr).high <= 0; });
  std::vector<ir::ExprId> goals{terminal};
  double step_cost = 0;
  for (const ir::Term& term : model.rewards) {
    goals.push_back(is_prize(model, term, terminal) ? state_that_earns(model, term.expr, pool)
                                                    : expectation.of(term.expr));
    step_cost -= only_costs ? pool.range(term.expr).high : 0;
  }
  goals[0] = pool.multiply(pool.constant(step_cost), terminal);
  return goals;
}

void link_variable(const ir::Model& model, ir::VarId id, ir::Expectation& expectation, ir::ExprPool& pool,
                   RelaxedRoots& wanted) {
  const ir::Domain& domain = model.domain(id);
  if (domain.size == 1) return;
  if (domain.kind == ir::Domain::Kind::enumeration) {
    for (ir::Value value = 0; value < domain.size; ++value) {
      const ir::ExprId test = pool.has_value(id, domain, value);
      wanted.link(test, expectation.back_project(test), id, value);
    }
    return;
  }
  const ir::ExprId number = pool.variable(id, domain);
  const ir::ExprId cause = expectation.back_project(number);
  wanted.link(number, cause, id);
  if (domain.kind != ir::Domain::Kind::boolean) return;
  const std::vector<ir::ExprId> idle = ir::under_action(model, pool, {&cause, 1}, {});
  const auto can_leave = [&](ir::ExprId held) {
    return ir::replace_nodes(pool, idle, {{number, held}})[0] != held;
  };
  wanted.links.back().is_fleeting = {can_leave(ir::ExprPool::one), can_leave(ir::ExprPool::zero)};
}

// Only a choice between two values has a precondition here. Constraints on several actions are relaxed too.
void link_actions(const ir::Model& model, ir::ExprPool& pool, RelaxedRoots& wanted) {
  std::map<ir::VarId, std::vector<ir::ExprId>> preconditions;
  for (const ir::Term& constraint : model.constraints) {
    const ir::Scope actions = ir::actions_read(model, pool, constraint.expr);
    if (actions.size() == 1 && model.domain(actions[0]).size == 2)
      preconditions[actions[0]].push_back(constraint.expr);
  }
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::VarId id = model.action_variable(i);
    if (model.domain(id).size == 1) continue;
    const ir::ExprId all = pool.make(ir::Op::all, preconditions[id]);
    const ir::Action move{{id, model.variable(id).default_value == 0 ? 1 : 0}};
    wanted.link(pool.variable(id, model.domain(id)), ir::under_action(model, pool, {&all, 1}, move)[0], id);
  }
}

}  // namespace

RelaxedCosts::RelaxedCosts(const Workbench& bench, const ir::Budget& budget)
    : model_(&bench.model), values_(bench.myopic.pool, {}) {
  const GreedyPolicy& policy = bench.myopic;
  const ir::Model model = before_terminal(bench.model, policy.pool, policy.terminal, budget);
  ir::ExprPool pool = model.working_pool(budget, "relaxing the model");
  ir::Expectation expectation(model, model.transition, pool, budget);
  RelaxedRoots wanted{goals_of(
      model, ir::copy_expressions(model, policy.pool, {&policy.terminal, 1}, pool)[0], expectation, pool)};
  const std::size_t goal_count = wanted.roots.size();
  for (const UnaryBasis::Part& part : bench.basis.parts())
    link_variable(model, part.variable, expectation, pool, wanted);
  link_actions(model, pool, wanted);

  values_ = {pool, wanted.roots};
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::Variable& variable = model.variable(model.action_variable(i));
    values_.set(model.action_variable(i), variable.domain.number(variable.default_value));
  }
  const ir::Tape& tape = values_.tape();
  Graph graph{std::move(wanted.links)};
  graph.link_of.resize(tape.nodes.size(), unlinked);
  graph.users.resize(tape.nodes.size());
  for (std::uint32_t node = 0; node < tape.nodes.size(); ++node) {
    for (const std::uint32_t part : tape.operands_of(tape.nodes[node])) graph.users[part].push_back(node);
  }
  std::map<ir::VarId, std::uint32_t> boolean_nodes;
  for (std::uint32_t i = 0; i < graph.links.size(); ++i) {
    Link& link = graph.links[i];
    graph.link_of[link.node = tape.roots[goal_count + 2 * i]] = i;
    graph.users[link.cause = tape.roots[goal_count + 2 * i + 1]].push_back(link.node);
    if (model.is_state(link.variable) && model.domain(link.variable).kind == ir::Domain::Kind::boolean)
      boolean_nodes[link.variable] = link.node;
  }
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    budget.check("relaxing the model");
    for (const ir::VarId id : pool.scope(wanted.roots[goal_count + 2 * i + 1])) {
      if (id != graph.links[i].variable && boolean_nodes.contains(id))
        graph.links[i].parents.push_back(boolean_nodes[id]);
    }
  }
  for (std::size_t i = 0; i < goal_count; ++i) {
    if (pool.is_constant(wanted.roots[i])) continue;
    const bool is_paid_once = i > 0 && is_prize(model, model.rewards[i - 1], policy.terminal);
    graph.goals.push_back(
        {tape.roots[i], !is_paid_once && ir::actions_read(model, pool, wanted.roots[i]).empty()});
  }
  graph_ = std::make_shared<const Graph>(std::move(graph));
}

void RelaxedCosts::set_state(const ir::State& state) {
  for (std::size_t i = 0; i < state.size(); ++i)
    values_.set(ir::var_id(i), model_->variables[i].domain.number(state[i]));
  values_.update();
  values_.commit();
  propagate();
}

const RelaxedCosts::Link* RelaxedCosts::fact(Aim aim) const {
  const std::uint32_t link = graph_->link_of[aim / 2];
  return link != unlinked && model_->is_state(graph_->links[link].variable) ? &graph_->links[link] : nullptr;
}

// Calls `offer(cost of its own, aims that it needs)` for each way to reach the aim.
template <class Offer>
void RelaxedCosts::each_way(Aim aim, Offer offer) {
  const std::uint32_t node = aim / 2;
  const bool lowers = aim % 2 == 1;
  const ir::Tape& tape = values_.tape();
  const double now = value(node);
  if (lowers ? !(now > tape.ranges[node].low) : !(now < tape.ranges[node].high)) return;
  const auto along = [&](std::uint32_t part) { return 2 * part + (lowers ? 1 : 0); };
  const auto against = [&](std::uint32_t part) { return along(part) ^ 1U; };
  const auto flip = [&](std::uint32_t part) {
    return 2 * part + (value(part) > 0 || !(tape.ranges[part].high > 0) ? 1 : 0);
  };
  const auto is_beyond = [&](std::uint32_t part) { return lowers ? value(part) < now : value(part) > now; };
  const auto by = [&](double cost, std::initializer_list<Aim> needs) {
    offer(cost, std::span(needs.begin(), needs.size()));
  };

  if (graph_->link_of[node] != unlinked) {
    const Link& link = graph_->links[graph_->link_of[node]];
    if (model_->is_action(link.variable))
      return value(link.cause) != 0 ? by(action_cost, {}) : by(action_cost, {2 * link.cause});
    const double steps = link.is_fleeting[lowers ? 1 : 0] ? fleeting_cost : 1;
    return is_beyond(link.cause) ? by(steps, {}) : by(steps, {along(link.cause)});
  }
  const std::span<const std::uint32_t> parts = tape.operands_of(tape.nodes[node]);
  needs_.clear();
  switch (const ir::Op op = tape.nodes[node].op) {
    case ir::Op::multiply: {
      bool negative = false;
      for (const std::uint32_t part : parts) {
        if (value(part) == 0) needs_.push_back(flip(part));
        negative = negative != (value(part) == 0 ? needs_.back() % 2 == 1 : value(part) < 0);
      }
      if (!needs_.empty()) return negative == lowers ? offer(0, needs_) : void();
      for (const std::uint32_t part : parts)
        by(0, {negative == (value(part) < 0) ? along(part) : against(part)});
      return;
    }
    case ir::Op::all:
    case ir::Op::any:
    case ir::Op::minimum:
    case ir::Op::maximum:
      if (lowers == (op == ir::Op::all || op == ir::Op::minimum)) break;
      for (const std::uint32_t part : parts) {
        if (op >= ir::Op::all ? (value(part) != 0) == (now != 0) : value(part) == now)
          needs_.push_back(along(part));
      }
      return offer(0, needs_);
    case ir::Op::logical_not: return by(0, {flip(parts[0])});
    case ir::Op::less:
    case ir::Op::less_equal: return by(0, {against(parts[0])}), by(0, {along(parts[1])});
    case ir::Op::equal:
      for (const std::size_t side : {0, 1}) {
        if (!(value(parts[side]) > value(parts[1 - side]))) by(0, {2 * parts[side]});
        if (!(value(parts[side]) < value(parts[1 - side]))) by(0, {2 * parts[side] + 1});
      }
      return;
    case ir::Op::choose: {
      const std::uint32_t other = parts[value(parts[0]) != 0 ? 2 : 1];
      by(0, {along(parts[value(parts[0]) != 0 ? 1 : 2])});
      return is_beyond(other) ? by(0, {flip(parts[0])}) : by(0, {flip(parts[0]), along(other)});
    }
    case ir::Op::divide: return by(0, {value(parts[1]) > 0 ? along(parts[0]) : against(parts[0])});
    default: break;  // Taken to rise with each operand.
  }
  for (const std::uint32_t part : parts) by(0, {along(part)});
}

void RelaxedCosts::propagate() {
  const std::size_t nodes = values_.tape().nodes.size();
  costs_.assign(2 * nodes, HUGE_VAL);
  stale_.assign(nodes, 0);
  for (const Link& link : graph_->links) stale_[link.node] = 1;
  for (bool again = true; std::exchange(again, false);) {
    for (auto at = stale_.begin(); (at = std::find(at, stale_.end(), 1)) != stale_.end();) {
      const auto node = static_cast<std::uint32_t>(at - stale_.begin());
      bool fell = false;
      *at = 0;
      for (const Aim aim : {2 * node, 2 * node + 1}) {
        each_way(aim, [&](double cost, std::span<const Aim> needs) {
          for (const Aim need : needs) cost += costs_[need];
          fell = fell || cost < costs_[aim];
          costs_[aim] = std::min(costs_[aim], cost);
        });
      }
      for (std::size_t i = 0; fell && i < graph_->users[node].size(); ++i) {
        stale_[graph_->users[node][i]] = 1;
        again = again || graph_->users[node][i] <= node;
      }
    }
  }
}

std::vector<RelaxedCosts::Aim> RelaxedCosts::supporters(Aim root) {
  std::vector<Aim> found, best;
  std::set<Aim> met;
  for (std::vector<Aim> open{root}; !open.empty();) {
    const Aim aim = open.back();
    open.pop_back();
    if (aim != root && graph_->link_of[aim / 2] != unlinked) {
      found.push_back(aim);
      continue;
    }
    double least = HUGE_VAL;
    best.clear();
    each_way(aim, [&](double cost, std::span<const Aim> needs) {
      for (const Aim need : needs) cost += costs_[need];
      if (cost < least) best.assign(needs.begin(), needs.end());
      least = std::min(least, cost);
    });
    std::ranges::copy_if(best, std::back_inserter(open), [&](Aim need) { return met.insert(need).second; });
  }
  return found;
}

double RelaxedCosts::progress(Aim fact, const std::vector<Aim>& given) {
  const double before = value(fact / 2);
  for (const Aim aim : given) {
    const Link& link = graph_->links[graph_->link_of[aim / 2]];
    if (!link.value) {
      values_.set(link.variable, value(aim / 2) + (aim % 2 == 1 ? -1 : 1));
    } else if (aim % 2 == 0) {
      values_.set(link.variable, *link.value);
    }
  }
  values_.update();
  const double moved =
      (value(graph_->links[graph_->link_of[fact / 2]].cause) - before) * (fact % 2 == 1 ? -1 : 1);
  values_.undo();
  return moved > least_progress ? std::min(moved, 1.0) : least_progress;
}

}  // namespace fmdp::solver
