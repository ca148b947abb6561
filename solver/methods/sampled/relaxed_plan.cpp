#include "solver/methods/sampled/relaxed_plan.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "ir/actions.hpp"
#include "ir/assumption.hpp"
#include "ir/expectation.hpp"
#include "solver/core/limits.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

constexpr std::uint32_t unlinked = UINT32_MAX;
constexpr double fleeting_cost = 20;     // In steps. A plan that counts on such a fact may mend it for ever.
constexpr double least_progress = 0.01;  // With less, a fact would outweigh all else.
constexpr double action_cost = 1e-3;     // In steps. It only favours plans with fewer actions.

}  // namespace

struct RelaxedPlanner::Graph {
  std::vector<Link> links;
  std::vector<std::uint32_t> link_of;             // By node.
  std::vector<std::vector<std::uint32_t>> users;  // By node, through links too.
  std::vector<std::vector<std::uint32_t>>
      parents;  // By link: the boolean state variables that its cause reads.
  std::vector<std::pair<std::uint32_t, bool>> goals;  // Reward terms, and whether they pay in every step.
};

RelaxedPlanner::RelaxedPlanner(const Workbench& bench, const ir::Budget& budget)
    : bench_(&bench), values_(bench.myopic.pool, {}), policy_(bench.myopic) {
  const ir::Model model = before_terminal(bench.model, policy_.pool, policy_.terminal, budget);
  ir::ExprPool pool = model.working_pool(budget, "relaxing the model");
  ir::Expectation expectation(model, model.transition, pool, budget);
  // The terminal state is the goal of a model that only has costs.
  std::vector<ir::ExprId> roots = ir::copy_expressions(model, policy_.pool, {&policy_.terminal, 1}, pool);
  const bool only_costs = std::ranges::all_of(
      model.rewards, [&](const ir::Term& term) { return pool.range(term.expr).high <= 0; });
  double step_cost = 0;
  for (const ir::Term& term : model.rewards) {
    roots.push_back(expectation.of(term.expr));
    step_cost -= only_costs ? pool.range(term.expr).high : 0;
  }
  roots[0] = pool.multiply(pool.constant(step_cost), roots[0]);
  const std::size_t goal_count = roots.size();

  Graph graph;
  const auto link = [&](ir::ExprId node, ir::ExprId cause, ir::VarId id, std::optional<ir::Value> tested) {
    if (pool.is_constant(node)) return;
    graph.links.push_back({0, 0, id, tested});
    roots.insert(roots.end(), {node, cause});
  };
  for (const UnaryBasis::Part& part : bench.basis.parts()) {
    const ir::Domain& domain = model.domain(part.variable);
    const ir::ExprId number = pool.variable(part.variable, domain);
    if (domain.kind != ir::Domain::Kind::enumeration)
      link(number, expectation.back_project(number), part.variable, {});
    for (std::size_t lowers = 0; domain.kind == ir::Domain::Kind::boolean && lowers < 2; ++lowers) {
      const ir::ExprId achieved = lowers == 1 ? ir::ExprPool::zero : ir::ExprPool::one;
      const std::vector<ir::ExprId> idle = ir::under_action(model, pool, {&roots.back(), 1}, {});
      graph.links.back().is_fleeting[lowers] =
          ir::replace_nodes(pool, idle, {{number, achieved}})[0] != achieved;
    }
    for (ir::Value value = 0; domain.kind == ir::Domain::Kind::enumeration && value < domain.size; ++value) {
      const ir::ExprId test = pool.has_value(part.variable, domain, value);
      link(test, expectation.back_project(test), part.variable, value);
    }
  }
  std::map<ir::VarId, std::vector<ir::ExprId>> preconditions;
  for (const ir::Term& constraint : model.constraints) {
    ir::Scope scope = pool.scope(constraint.expr);
    std::erase_if(scope, [&](ir::VarId id) { return !model.is_action(id); });
    if (scope.size() == 1 && model.domain(scope[0]).size == 2)
      preconditions[scope[0]].push_back(constraint.expr);
  }
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::VarId id = model.action_variable(i);
    const ir::ExprId all = pool.make(ir::Op::all, preconditions[id]);
    const ir::Action move{{id, model.variable(id).default_value == 0 ? 1 : 0}};
    link(pool.variable(id, model.domain(id)), ir::under_action(model, pool, {&all, 1}, move)[0], id, {});
  }

  values_ = {pool, roots};
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::Variable& variable = model.variable(model.action_variable(i));
    values_.set(model.action_variable(i), variable.domain.number(variable.default_value));
  }
  const ir::Tape& tape = values_.tape();
  graph.link_of.resize(tape.nodes.size(), unlinked);
  graph.users.resize(tape.nodes.size());
  for (std::uint32_t node = 0; node < tape.nodes.size(); ++node) {
    for (const std::uint32_t part : tape.operands_of(tape.nodes[node])) graph.users[part].push_back(node);
  }
  std::map<ir::VarId, std::uint32_t> node_of;
  for (std::uint32_t i = 0; i < graph.links.size(); ++i) {
    Link& each = graph.links[i];
    graph.link_of[each.node = tape.roots[goal_count + 2 * i]] = i;
    graph.users[each.cause = tape.roots[goal_count + 2 * i + 1]].push_back(each.node);
    if (model.is_state(each.variable) && model.domain(each.variable).kind == ir::Domain::Kind::boolean)
      node_of[each.variable] = each.node;
  }
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    std::vector<std::uint32_t>& parents = graph.parents.emplace_back();
    for (const ir::VarId id : pool.scope(roots[goal_count + 2 * i + 1])) {
      if (id != graph.links[i].variable && node_of.contains(id)) parents.push_back(node_of[id]);
    }
  }
  for (std::size_t i = 0; i < goal_count; ++i) {
    const ir::Scope scope = pool.scope(roots[i]);
    if (!scope.empty()) graph.goals.emplace_back(tape.roots[i], model.is_state(scope.back()));
  }
  graph_ = std::make_shared<const Graph>(std::move(graph));
}

// Calls `offer(cost of its own, aims that it needs)` for each way to reach the aim.
template <class Offer>
void RelaxedPlanner::each_way(Aim aim, Offer offer) {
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
    if (bench_->model.is_action(link.variable))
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

void RelaxedPlanner::propagate() {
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

// The links that the cheapest way to a node's aim rests on, without going through any.
std::vector<RelaxedPlanner::Aim> RelaxedPlanner::supporters(Aim root) {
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

// How far a fact moves in one try, in expectation, once its supporters hold. For a boolean, that is a chance.
double RelaxedPlanner::progress(Aim fact, const std::vector<Aim>& given) {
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

struct RelaxedPlanner::Task {
  Aim aim;
  bool is_fact = false;       // Otherwise an action, or the goal.
  double chance = 1;          // Of one try.
  std::vector<Aim> needs;     // What comes first.
  std::size_t needs_met = 0;  // By the walk that orders the tasks.
  double chain = 0;           // The expected tries along the longest chain of facts that starts here.
};

// It also needs whatever saves it more tries than it takes.
RelaxedPlanner::Task RelaxedPlanner::plan_task(Aim aim) {
  constexpr double aid_share = 0.7;  // Of its tries. The rest may serve other facts too.
  const std::uint32_t link = graph_->link_of[aim / 2];
  Task task{aim, link != unlinked && bench_->model.is_state(graph_->links[link].variable), 1,
            supporters(aim)};
  if (!task.is_fact) return task;
  task.chance = progress(aim, task.needs);
  if (task.chance == least_progress) {
    task.chance = 1;  // One step of each supporter was not enough to tell.
    return task;
  }
  std::vector<std::pair<double, Aim>> aids;  // With their tries.
  for (std::size_t i = 0; task.chance < 1 && i < graph_->parents[link].size(); ++i) {
    const std::uint32_t node = graph_->parents[link][i];
    const Aim aid = 2 * node + (value(node) != 0 ? 1 : 0);
    if (costs_[aid] < 1 / task.chance && std::ranges::find(task.needs, aid) == task.needs.end())
      aids.emplace_back(costs_[aid] - 1 + 1 / progress(aid, supporters(aid)), aid);
  }
  std::ranges::sort(aids);
  for (const auto& [tries, aid] : aids) {
    task.needs.push_back(aid);
    const double chance = progress(aim, task.needs);
    if (1 / task.chance - 1 / chance > aid_share * tries) {
      task.chance = chance;
    } else {
      task.needs.pop_back();
    }
  }
  return task;
}

// Each task comes after all that need it, but for cycles, which are cut.
std::vector<RelaxedPlanner::Task> RelaxedPlanner::plan(Aim goal) {
  std::vector<Task> tasks;
  std::set<Aim> met{goal};
  for (std::vector<Task> path{plan_task(goal)}; !path.empty();) {
    if (Task& last = path.back(); last.needs_met < last.needs.size()) {
      const Aim need = last.needs[last.needs_met++];
      if (met.insert(need).second) path.push_back(plan_task(need));
      continue;
    }
    tasks.push_back(std::move(path.back()));
    path.pop_back();
  }
  std::ranges::reverse(tasks);
  std::map<Aim, double> later;
  for (Task& task : tasks) {
    task.chain = later[task.aim] + (task.is_fact ? 1 / task.chance : 0);
    for (const Aim need : task.needs) later[need] = std::max(later[need], task.chain);
  }
  return tasks;
}

// A try at a fact gains in proportion to its chain, as on a critical path, and the least gains an equal share
// of the goal's worth. The sure steps come first, since there may be no second try.
void RelaxedPlanner::price_plan(Aim goal, double worth) {
  std::vector<Task> tasks = plan(goal);
  std::erase_if(tasks, [](const Task& task) { return !task.is_fact; });
  const auto is_sure_now = [&](const Task& task) { return task.chance == 1 && costs_[task.aim] < 2; };
  const auto is_fleeting = [&](const Task& task) {
    return graph_->links[graph_->link_of[task.aim / 2]].is_fleeting[task.aim % 2];
  };
  const bool waits = std::ranges::any_of(tasks, is_sure_now);
  std::vector<std::pair<Aim, double>> facts;
  double shortest = HUGE_VAL;
  for (const Task& task : tasks) {
    facts.emplace_back(task.aim, waits && task.chance < 1 ? 0 : task.chain / task.chance);
    shortest = std::min(shortest, task.chain);
  }
  const double total = shortest * std::max(static_cast<double>(facts.size()),
                                           fleeting_cost * std::ranges::any_of(tasks, is_fleeting));
  plan_steps_ = static_cast<double>(facts.size());

  const UnaryBasis& basis = bench_->basis;
  std::ranges::fill(policy_.weights, 0);
  std::map<ir::VarId, std::vector<double>> tables;
  const auto part_of = [&](ir::VarId id) {
    return std::ranges::lower_bound(basis.parts(), id, {}, &UnaryBasis::Part::variable);
  };
  for (const auto& [aim, chain] : facts) {
    const Link& link = graph_->links[graph_->link_of[aim / 2]];
    const std::vector<ir::Value>& knots = part_of(link.variable)->knots;
    std::vector<double>& table = tables.try_emplace(link.variable, knots.size()).first->second;
    const double price = (aim % 2 == 1 ? -worth : worth) * chain / total;
    for (std::size_t i = 0; i < knots.size(); ++i)
      table[i] += price * (link.value ? knots[i] == *link.value : knots[i]);
  }
  for (const auto& [id, table] : tables) basis.interpolate(*part_of(id), table, policy_.weights.data());
}

const GreedyPolicy* RelaxedPlanner::guide(const ir::State& state, int steps_left) {
  const ir::Model& model = bench_->model;
  for (std::size_t i = 0; i < state.size(); ++i)
    values_.set(ir::var_id(i), model.variables[i].domain.number(state[i]));
  values_.update();
  values_.commit();
  propagate();
  std::optional<Aim> best;
  double best_worth = 0;
  for (const auto& [node, lasts] : graph_->goals) {
    const double cost = costs_[2 * node];
    const double worth = (values_.tape().ranges[node].high - value(node)) *
                         (lasts ? model.objective.discounted_steps(steps_left) : 1);
    if (cost < 1 || !std::isfinite(cost * worth) || (best && worth / cost <= best_worth / costs_[*best]))
      continue;
    best = 2 * node;
    best_worth = worth;
  }
  plan_steps_ = 0;
  if (!best) return nullptr;
  price_plan(*best, best_worth);
  return &policy_;
}

std::optional<RelaxedPlanner> planner_if_needed(Workbench& bench, const ir::Budget& budget) {
  constexpr double fewest_steps = 3;  // Random actions find a shorter plan.
  std::optional<RelaxedPlanner> planner = within_limits([&] { return RelaxedPlanner(bench, budget); });
  if (!planner) return planner;
  ir::Random random(bench.seed);
  planner->guide(bench.rollouts[0].draw_start(random), learning_steps(bench.model, bench.myopic.discount));
  return planner->plan_steps() >= fewest_steps ? std::move(planner) : std::nullopt;
}

}  // namespace fmdp::solver
