#include "solver/presolve/reward_range.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "ir/evaluate.hpp"
#include "solver/presolve/action_limits.hpp"

namespace fmdp::solver {
namespace {

constexpr double largest_reward_table = 1 << 18;  // Two megabytes for each term.
constexpr double most_reward_table_work = 2e7;    // Entries times expression nodes, over all tables.

void widen(ir::Range& total, const ir::Range& term) {
  constexpr double rounding = 1e-12;  // Far more than a sum of terms can lose.
  total.low += term.low - rounding * std::abs(term.low);
  total.high += term.high + rounding * std::abs(term.high);
}

struct RewardGroup {
  ir::Scope scope;
  std::vector<ir::ExprId> terms;
};

// Each term joins a recent group that reads all of its variables, or starts one.
std::vector<RewardGroup> group_rewards(const ir::Model& model) {
  constexpr std::size_t most_tried = 16;  // Keeps the grouping linear.
  std::vector<RewardGroup> singles;
  singles.reserve(model.rewards.size());
  double work = 0;
  for (const ir::Term& reward : model.rewards) {
    constexpr double work_per_node = 20;  // Finding a node costs more than computing it.
    // Terms may share one wide expression, which is not walked again for each of them.
    if (work < most_reward_table_work) work += work_per_node * model.pool.reachable({&reward.expr, 1}).size();
    singles.push_back(
        {work < most_reward_table_work ? model.pool.scope(reward.expr) : ir::Scope(), {reward.expr}});
  }
  std::ranges::stable_sort(singles, std::greater(),
                           [](const RewardGroup& each) { return each.scope.size(); });

  std::vector<RewardGroup> groups;
  std::vector<std::vector<std::size_t>> readers(model.variables.size());
  for (RewardGroup& single : singles) {
    if (single.scope.empty() || ir::table_size(model, single.scope) > largest_reward_table) {
      groups.push_back({{}, single.terms});
      continue;
    }
    const std::vector<std::size_t>& known = readers[ir::index(single.scope.back())];
    const auto tried = std::span(known).last(std::min(known.size(), most_tried));
    const auto wider = std::ranges::find_if(
        tried, [&](std::size_t group) { return std::ranges::includes(groups[group].scope, single.scope); });
    if (wider != tried.end()) {
      groups[*wider].terms.push_back(single.terms[0]);
      continue;
    }
    for (const ir::VarId id : single.scope) readers[ir::index(id)].push_back(groups.size());
    groups.push_back(std::move(single));
  }
  return groups;
}

ir::Range range_by_intervals(const ir::Model& model, const RewardGroup& group) {
  ir::Range range{0, 0, false};
  for (const ir::ExprId term : group.terms) {
    range.low += model.pool.range(term).low;
    range.high += model.pool.range(term).high;
  }
  return range;
}

ir::Range range_by_table(const ir::Model& model, const RewardGroup& group) {
  const std::vector<std::vector<double>> tables = ir::tabulate(model, model.pool, group.terms, group.scope);
  ir::Range range{HUGE_VAL, -HUGE_VAL, false};
  for (std::size_t entry = 0; entry < tables[0].size(); ++entry) {
    double sum = 0;
    for (const std::vector<double>& table : tables) sum += table[entry];
    if (!std::isfinite(sum)) continue;
    range.low = std::min(range.low, sum);
    range.high = std::max(range.high, sum);
  }
  return range.low <= range.high ? range : range_by_intervals(model, group);
}

ir::Range range_by_groups(const ir::Model& model) {
  ir::Range total{0, 0, false};
  double work = 0;
  for (const RewardGroup& group : group_rewards(model)) {
    const double cost = group.scope.empty()
                            ? HUGE_VAL
                            : ir::table_size(model, group.scope) *
                                  (model.pool.reachable(group.terms).size() + group.terms.size());
    const bool affordable = work + cost <= most_reward_table_work;
    if (affordable) work += cost;
    const ir::Range range = affordable ? range_by_table(model, group) : range_by_intervals(model, group);
    widen(total, range);
  }
  return total;
}

// The terms that read one limited action are split into what they are by default, and what the action adds.
// Of those additions, only as many count as the limit allows.
ir::Range range_within_limits(const ir::Model& model, const std::vector<ActionLimit>& limits) {
  std::map<ir::VarId, ir::Range> additions;
  for (const ActionLimit& limit : limits) {
    for (const ir::VarId id : limit.actions) additions[id] = {};
  }
  ir::Model by_default = model;
  ir::ExprPool& pool = by_default.pool;
  double work = 0;
  for (ir::Term& reward : by_default.rewards) {
    constexpr double work_per_node = 100;
    if ((work += work_per_node * pool.reachable({&reward.expr, 1}).size()) > most_reward_table_work) break;
    const ir::Scope actions = ir::actions_read(model, pool, reward.expr);
    if (actions.size() != 1 || !additions.contains(actions[0])) continue;
    const ir::ExprId idle = ir::under_action(model, pool, {&reward.expr, 1}, {})[0];
    widen(additions[actions[0]], pool.range(pool.subtract(std::exchange(reward.expr, idle), idle)));
  }
  ir::Range total = range_by_groups(by_default);
  for (const auto& [actions, most] : limits) {
    std::vector<double> lows, highs;
    for (const ir::VarId id : actions) {
      lows.push_back(std::min(additions[id].low, 0.0));
      highs.push_back(std::max(additions[id].high, 0.0));
    }
    std::ranges::sort(lows);
    std::ranges::sort(highs, std::greater());
    for (std::size_t i = 0; i < std::min(most, actions.size()); ++i) widen(total, {lows[i], highs[i]});
  }
  return total;
}

}  // namespace

ir::Range reward_range(const ir::Model& model) {
  RewardGroup all;
  for (const ir::Term& reward : model.rewards) all.terms.push_back(reward.expr);
  return range_by_intervals(model, all);
}

ir::Range tight_reward_range(const ir::Model& model) {
  const ir::Range free = range_by_groups(model);
  const std::vector<ActionLimit> limits = find_action_limits(model);
  if (limits.empty() || !std::isfinite(free.high - free.low)) return free;
  const ir::Range limited = range_within_limits(model, limits);
  return {std::max(free.low, limited.low), std::min(free.high, limited.high), false};
}

}  // namespace fmdp::solver
