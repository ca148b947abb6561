#include "solver/regions/blocks.hpp"

#include <algorithm>

#include "ir/evaluate.hpp"
#include "solver/factor/algebra.hpp"
#include "solver/numeric/disjoint_sets.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::solver {
namespace {

constexpr double most_block_states = 1024;
constexpr double most_block_settings = 1024;
constexpr double most_reward_settings = 32;  // Of a reward that is too wide. Each takes a pass over it.
constexpr RegionAllowance block_allowance{4e5, 2e6};  // About a second to explore.

class Cutter {
 public:
  Cutter(LocalModel& local, const ir::Budget& budget)
      : local_(local),
        model_(local.model),
        budget_(budget),
        count_(local.model),
        plans_on_(model_.variables.size()) {}

  Blocks run() && {
    for (const ir::Scope& block : find_blocks()) add_plan(plan_for(block, roots_of(block)));
    for (const LocalTerm& reward : local_.rewards) {
      const std::optional<std::size_t> home = place(reward.scope);
      plans_[home ? *home : add_plan(plan_for({}, {reward.expr}, most_reward_settings))].rewards.push_back(
          reward);
    }
    for (const LocalTerm& constraint : local_.constraints) {
      constexpr double narrow_constraint = 256;  // Wider ones are kept as far as each region sees them.
      if (ir::table_size(model_, constraint.scope) <= narrow_constraint) place(constraint.scope);
    }
    place_limits();
    if (plans_.empty()) add_plan({});
    Blocks blocks{{}, count_};
    for (RegionPlan& plan : plans_) {
      blocks.parents.push_back(local_.pool().scope(roots_of(plan.state)));
      for (const LocalTerm& reward : plan.rewards)
        blocks.parents.back() = scope_union(blocks.parents.back(), reward.scope);
      blocks.regions.push_back(explore(std::move(plan)));
    }
    return blocks;
  }

 private:
  std::vector<ir::ExprId> roots_of(const ir::Scope& block) const {
    std::vector<ir::ExprId> roots;
    for (const StepProgram::Draw* draw : local_.step.draws_for(block))
      roots.insert(roots.end(), draw->roots.begin(), draw->roots.end());
    return roots;
  }

  bool is_choosable(ir::VarId id) const {
    return model_.variable(id).role == ir::Role::state || model_.variable(id).role == ir::Role::action;
  }

  // It shares as much of what the roots read as it can afford, the actions first.
  RegionPlan plan_for(const ir::Scope& block, const std::vector<ir::ExprId>& roots,
                      double most_settings = most_block_settings) const {
    ir::Scope read = variables_by_depth(local_.pool(), roots);
    std::erase_if(read,
                  [&](ir::VarId id) { return !is_choosable(id) || std::ranges::binary_search(block, id); });
    std::stable_partition(read.begin(), read.end(), [&](ir::VarId id) { return !model_.is_state(id); });
    ir::Scope chosen;
    for (const ir::VarId id : read) {
      budget_.check("cutting the model into regions");
      ir::Scope wider = scope_union(chosen, {id});
      if (fits(block, scope_union(block, wider), model_.is_state(id) ? most_settings : most_block_settings))
        chosen = std::move(wider);
    }
    return {block, scope_union(block, chosen)};
  }

  bool fits(const ir::Scope& state, const ir::Scope& scope,
            double most_settings = most_block_settings) const {
    return count_(scope) <= std::min(most_settings * count_(state), block_allowance.choices / 2);
  }

  // The family's own region proves that, by reaching no state in which two hold.
  bool is_one_hot(const ir::Scope& family) {
    count_.add_group(family, 1);
    const RegionPlan plan = plan_for(family, roots_of(family));
    const RegionAllowance most{std::min(block_allowance.choices, 4 * count_(plan.scope)),
                               block_allowance.arcs};
    const auto region = try_region(local_, plan, most, budget_);
    std::ptrdiff_t fewest = 1, largest = region ? 0 : 2;
    for (std::size_t i = 0; region && i < region->states.size(); i += family.size()) {
      const std::ptrdiff_t held = std::ranges::count(std::span(region->states).subspan(i, family.size()), 1);
      std::tie(fewest, largest) = std::pair(std::min(fewest, held), std::max(largest, held));
    }
    if (largest > 1) {
      count_.add_group(family, family.size());
      return false;
    }
    std::vector<ir::ExprId> members;
    for (const ir::VarId id : family) members.push_back(local_.pool().variable(id, model_.domain(id)));
    const ir::ExprId held = local_.pool().make(ir::Op::add, members);
    local_.add_constraint(
        local_.pool().make(fewest == 1 ? ir::Op::equal : ir::Op::less_equal, {held, ir::ExprPool::one}));
    return true;
  }

  // Single variables, but for one-hot families, those that share a draw, and those drawn anew in each step.
  std::vector<ir::Scope> find_blocks() {
    DisjointSets coupled(model_.variables.size());
    std::vector<ir::Scope> reads(model_.variables.size());
    std::optional<ir::VarId> redrawn;
    for (const ir::VarId id : local_.kept) {
      budget_.check("cutting the model into regions");
      const ir::Scope& read = reads[ir::index(id)] = local_.pool().scope(roots_of({id}));
      if (read.empty()) {
        redrawn = redrawn.value_or(id);
        coupled.join(ir::index(id), ir::index(*redrawn));
      }
      for (const ir::VarId parent : read) {
        if (!is_choosable(parent)) coupled.join(ir::index(id), ir::index(parent));
      }
    }
    std::vector<ir::Scope> blocks;
    ir::Scope rest = local_.kept;
    for (const ir::Scope& family : flag_families(model_, local_.kept, reads)) {
      if (!is_one_hot(family)) continue;
      blocks.push_back(family);
      std::erase_if(rest, [&](ir::VarId id) { return std::ranges::binary_search(family, id); });
    }
    for (const ir::Scope& group : coupled.groups(rest)) {
      const bool is_small = count_(group) <= most_block_states;
      if (is_small) blocks.push_back(group);
      for (std::size_t i = 0; !is_small && i < group.size(); ++i) blocks.push_back({group[i]});
    }
    return blocks;
  }

  std::size_t add_plan(RegionPlan plan) {
    for (const ir::VarId id : plan.scope) plans_on_[ir::index(id)].push_back(plans_.size());
    plans_.push_back(std::move(plan));
    return plans_.size() - 1;
  }

  // A plan that holds the scope: one that does already, or that needs to grow least, or a new one.
  std::optional<std::size_t> place(const ir::Scope& scope) {
    constexpr std::size_t most_tried = 64;  // For each variable.
    budget_.check("cutting the model into regions");
    if (scope.empty()) return constants_ = constants_ ? constants_ : add_plan({});
    std::optional<std::size_t> best;
    std::tuple<double, bool, double> least_cost;
    for (const ir::VarId id : scope) {
      const std::vector<std::size_t>& holders = plans_on_[ir::index(id)];
      for (const std::size_t i : std::span(holders).first(std::min(holders.size(), most_tried))) {
        const RegionPlan& plan = plans_[i];
        const ir::Scope wider = scope_union(plan.scope, scope);
        if (wider != plan.scope && !fits(plan.state, wider)) continue;
        const bool owns = std::ranges::find_first_of(scope, plan.state) != scope.end();
        const std::tuple cost(count_(wider) - count_(plan.scope), !owns, count_(wider));
        if (!best || cost < least_cost) std::tie(best, least_cost) = std::pair(i, cost);
      }
    }
    constexpr double most_growth = 8;  // Times what a region of its own would take.
    if (!best || std::get<0>(least_cost) > most_growth * count_(scope)) {
      return fits({}, scope) ? std::optional(add_plan({{}, scope})) : std::nullopt;
    }
    for (const ir::VarId id : scope) {
      if (!std::ranges::binary_search(plans_[*best].scope, id)) plans_on_[ir::index(id)].push_back(*best);
    }
    plans_[*best].scope = scope_union(plans_[*best].scope, scope);
    return best;
  }

  void place_limits() {
    std::erase_if(local_.limits, [&](const LinearLimit& limit) {
      ir::Scope scope;
      for (const LocalTerm& term : limit.terms) scope = scope_union(scope, term.scope);
      const auto is_wide = [&](const LocalTerm& term) { return !fits({}, term.scope); };
      const auto holds_all = [&](std::size_t i) { return scope_contains(plans_[i].scope, scope); };
      return std::ranges::any_of(limit.terms, is_wide) ||
             std::ranges::any_of(plans_on_[ir::index(scope.front())], holds_all);
    });
    for (std::size_t i = 0; i < local_.limits.size(); ++i) {
      for (const LocalTerm& term : local_.limits[i].terms) {
        auto& usages = plans_[place(term.scope).value()].usages;
        if (usages.empty() || usages.back().first != i) usages.emplace_back(i, ir::ExprPool::zero);
        usages.back().second = local_.pool().add(usages.back().second, term.expr);
      }
    }
  }

  // A block that is too large goes without its dynamics.
  std::shared_ptr<const Region> explore(RegionPlan plan) {
    if (auto region = try_region(local_, plan, block_allowance, budget_)) return region;
    plan.state.clear();
    return std::make_shared<const Region>(local_, std::move(plan), block_allowance, budget_);
  }

  LocalModel& local_;
  const ir::Model& model_;
  const ir::Budget& budget_;
  AssignmentCount count_;
  std::vector<RegionPlan> plans_;
  std::vector<std::vector<std::size_t>> plans_on_;  // By variable.
  std::optional<std::size_t> constants_;            // The plan of no variable.
};

}  // namespace

Blocks cut_into_blocks(LocalModel& local, const ir::Budget& budget) { return Cutter(local, budget).run(); }

}  // namespace fmdp::solver
