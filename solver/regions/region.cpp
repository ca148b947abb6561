#include "solver/regions/region.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "ir/actions.hpp"
#include "solver/presolve/clamping.hpp"

namespace fmdp::solver {
namespace {

using RangeEvaluator = ir::IncrementalEvaluator<ir::Range>;

// Whether a step may run, and whether the episode may stop instead.
RangeEvaluator legality_in(LocalModel& local, const ir::Scope& scope) {
  std::set<std::size_t> touched;
  for (const ir::VarId id : scope)
    touched.insert(local.constraints_on[ir::index(id)].begin(), local.constraints_on[ir::index(id)].end());
  ir::Scope actions;
  std::ranges::copy_if(scope, std::back_inserter(actions),
                       [&](ir::VarId id) { return local.model.is_action(id); });
  std::vector conditions{local.pool().logical_not(local.absorbing),
                         ir::within_concurrency(local.model, local.pool(), actions)};
  for (const std::size_t i : touched) conditions.push_back(local.constraints[i].expr);
  const std::array roots{local.pool().make(ir::Op::all, conditions), local.absorbing};
  return {local.pool(), roots};
}

ir::ExprId sum_of(ir::ExprPool& pool, const std::vector<LocalTerm>& terms) {
  std::vector<ir::ExprId> parts(terms.size());
  std::ranges::transform(terms, parts.begin(), &LocalTerm::expr);
  return pool.make(ir::Op::add, parts);
}

bool may_hold(const ir::Range& condition) { return condition.low != 0 || condition.high != 0; }

class RegionExplorer {
 public:
  RegionExplorer(LocalModel& local, Region& region, const RegionAllowance& allowance,
                 const ir::Budget& budget)
      : local_(local),
        region_(region),
        choices_left_(allowance.choices),
        budget_(budget),
        reward_(sum_of(local.pool(), region.plan.rewards)),
        legality_(legality_in(local, region.plan.scope)),
        reader_(local.model, local.step, region.plan.state, earnings()),
        successors_(local.model, region.plan.state, allowance.arcs, budget) {}

  void run() {
    list_settings();
    if (!std::ranges::includes(region_.plan.scope, local_.pool().scope(reward_))) cap_rewards();
    DrawReader first(local_.model, local_.start, region_.plan.state, {});
    successors_.list(first, slots_);
    region_.start = slots_.at(0);
    for (std::size_t state = 0; state < successors_.size().states;) {
      const std::size_t end = successors_.size().states;
      for (; state < end; state = std::min(end, state + states_together))
        add_states(state, std::min(end - state, states_together));
      region_.layers.push_back({end, successors_.size().nodes});
    }
    region_.start = successors_.settled(region_.start);
    for (Slot& target : region_.targets) target = successors_.settled(target);
    region_.chance = successors_.take_graph();
    region_.tries = static_cast<double>(tries_);
  }

 private:
  static constexpr std::size_t states_together = 256;

  struct Found {
    Slot target = 0;
    Region::Choice choice;
    std::size_t first_usage = 0;
  };

  std::vector<ir::ExprId> earnings() {
    std::vector<ir::ExprId> roots{reward_};
    for (const auto& [limit, usage] : region_.plan.usages) roots.push_back(usage);
    return roots;
  }

  void assign(RangeEvaluator& evaluator, ir::VarId id, ir::Value value) const {
    const double number = local_.model.domain(id).number(value);
    evaluator.set(id, {number, number});
  }

  void spend() {
    if (--choices_left_ < 0) throw region_too_large();
    if (++tries_ % rows_per_check == 0) budget_.check("exploring a region");
    constexpr double bytes_per_choice = 1000;  // With its chance nodes, while they are found.
    if (tries_ % cheap_per_check == 0)
      budget_.require_memory(bytes_per_choice * cheap_per_check, "exploring a region");
  }

  // Those that are legal in some state, by backtracking.
  void list_settings() {
    const ir::Scope& chosen = region_.chosen;
    std::vector<ir::Value> row(chosen.size(), -1);
    std::vector<std::size_t> marks(chosen.size());
    for (std::size_t depth = 0; depth <= chosen.size();) {
      if (depth == chosen.size()) {
        spend();
        region_.settings.insert(region_.settings.end(), row.begin(), row.end());
        add_changes(row);
        --depth;
        continue;
      }
      row[depth] < 0 ? void(marks[depth] = legality_.changes().size()) : legality_.undo(marks[depth]);
      if (++row[depth] == local_.model.domain(chosen[depth]).size) {
        row[depth--] = -1;
        continue;
      }
      if (++tries_ % cheap_per_check == 0) budget_.check("exploring a region");
      assign(legality_, chosen[depth], row[depth]);
      legality_.update();
      depth += may_hold(legality_.output(0)) ? 1 : 0;
    }
  }

  // From the setting before, which is the last but one so far.
  void add_changes(const std::vector<ir::Value>& row) {
    const bool is_first = changes_.empty();
    changes_.emplace_back();
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (is_first || row[i] != region_.settings[region_.settings.size() - 2 * row.size() + i])
        changes_.back().push_back({region_.chosen[i], row[i]});
    }
  }

  // The side with more variables changes less often.
  void add_states(std::size_t first, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) successors_.unpack(first + i, region_.states);
    found_.assign(count, {});
    usages_.clear();
    const bool states_outside = region_.plan.state.size() >= region_.chosen.size();
    for (std::size_t outer = 0; outer < (states_outside ? count : changes_.size()); ++outer) {
      states_outside ? set_state(first + outer) : set_choices(outer);
      for (std::size_t inner = 0; inner < (states_outside ? changes_.size() : count); ++inner) {
        states_outside ? set_choices(inner) : set_state(first + inner);
        try_setting(states_outside ? inner : outer, found_[states_outside ? outer : inner]);
      }
    }
    // The variables that it chooses may matter to whether it has stopped, so they are unknown again.
    for (const ir::VarId id : region_.chosen) {
      const ir::Domain& domain = local_.model.domain(id);
      legality_.set(id, ir::whole_range(domain));
    }
    for (std::size_t i = 0; i < count; ++i) {
      set_state(first + i);
      legality_.update();
      if (found_[i].empty() || may_hold(legality_.output(1))) found_[i].push_back({});
      add_edges(found_[i]);
    }
  }

  void set_state(std::size_t state) {
    const ir::Scope& own = region_.plan.state;
    for (std::size_t i = 0; i < own.size(); ++i) {
      for (RangeEvaluator* evaluator : {&legality_, &reader_.evaluator})
        assign(*evaluator, own[i], region_.states[state * own.size() + i]);
    }
  }

  void set_choices(std::size_t setting) {
    for (const auto& [id, value] : changes_[setting]) {
      for (RangeEvaluator* evaluator : {&legality_, &reader_.evaluator}) assign(*evaluator, id, value);
    }
  }

  void try_setting(std::uint32_t setting, std::vector<Found>& found) {
    spend();
    legality_.update();
    legality_.commit();
    if (!may_hold(legality_.output(0))) return;
    reader_.evaluator.update();
    reader_.evaluator.commit();
    const Found common{0, {setting, best_reward(setting)}, usages_.size()};
    for (std::size_t i = 0; i < region_.plan.usages.size(); ++i)
      usages_.push_back(reader_.evaluator.output(1 + i).low);
    successors_.list(reader_, slots_);
    choices_left_ -= static_cast<double>(slots_.size() - 1);
    for (const Slot slot : slots_) found.emplace_back(common).target = slot;
  }

  // Intervals are tighter once a setting's values are put in, and the sums that remain are clamped.
  void cap_rewards() {
    ir::ExprPool& pool = local_.pool();
    const ir::Scope& chosen = region_.chosen;
    for (std::size_t setting = 0; setting < changes_.size(); ++setting) {
      const auto number_of = [&](ir::VarId id) -> std::optional<double> {
        const auto found = std::ranges::lower_bound(chosen, id);
        if (found == chosen.end() || *found != id) return std::nullopt;
        return local_.model.domain(id).number(
            region_.settings[setting * chosen.size() + (found - chosen.begin())]);
      };
      const ir::ExprId known = ir::substitute(pool, {&reward_, 1}, number_of)[0];
      caps_.push_back(pool.range(with_clamped_sums(local_.model, pool, known)).high);
    }
  }

  // A reward that is not finite is an error in the step that meets it, so no return depends on its value.
  double best_reward(std::size_t setting) const {
    const double reward = reader_.evaluator.output(0).high;
    if (caps_.empty()) return std::isfinite(reward) ? reward : 0;
    const double capped = std::fmin(reward, caps_[setting]);
    if (!std::isfinite(capped)) throw region_too_large();
    return capped;
  }

  void add_edges(std::vector<Found>& found) {
    std::ranges::sort(found, {},
                      [](const Found& each) { return std::pair(each.target, each.choice.setting); });
    for (std::size_t i = 0; i < found.size(); ++i) {
      const auto& [target, choice, first_usage] = found[i];
      region_.choices.push_back(choice);
      for (std::size_t k = 0; k < region_.plan.usages.size(); ++k)
        region_.usages.push_back(choice.setting == Region::stops ? 0 : usages_[first_usage + k]);
      if (i + 1 < found.size() && found[i + 1].target == target) continue;
      region_.targets.push_back(target);
      region_.first_choice.push_back(region_.choices.size());
    }
    region_.first_edge.push_back(region_.targets.size());
  }

  LocalModel& local_;
  Region& region_;
  double choices_left_;
  const ir::Budget& budget_;
  ir::ExprId reward_;
  RangeEvaluator legality_;
  DrawReader reader_;
  Successors successors_;
  std::size_t tries_ = 0;
  std::vector<std::vector<ir::Setting>> changes_;  // By setting.
  std::vector<double> caps_;                       // By setting, where the rewards read what is unknown.
  std::vector<Slot> slots_;
  std::vector<std::vector<Found>> found_;  // For each of the states in hand.
  std::vector<double> usages_;
};

}  // namespace

Region::Region(LocalModel& local, RegionPlan region_plan, const RegionAllowance& allowance,
               const ir::Budget& budget)
    : plan(std::move(region_plan)) {
  std::ranges::set_difference(plan.scope, plan.state, std::back_inserter(chosen));
  RegionExplorer(local, *this, allowance, budget).run();
}

std::shared_ptr<const Region> try_region(LocalModel& local, RegionPlan plan, const RegionAllowance& allowance,
                                         const ir::Budget& budget) {
  const auto explore = [&] {
    return std::make_shared<const Region>(local, std::move(plan), allowance, budget);
  };
  return within_limits(explore).value_or(nullptr);
}

bool holds(const Region& region, const Region& part) {
  return std::ranges::includes(region.plan.state, part.plan.state) &&
         std::ranges::includes(region.plan.scope, part.plan.scope);
}

std::vector<std::uint64_t> keys_within(const ir::Scope& scope, const ir::Scope& columns,
                                       const std::vector<ir::Value>& table, std::size_t rows) {
  std::vector<std::uint64_t> keys(rows);
  for (const ir::VarId id : scope) {
    const auto found = std::ranges::lower_bound(columns, id);
    if (found == columns.end() || *found != id) continue;
    for (std::size_t row = 0; row < rows; ++row)
      keys[row] += key_of(id, table[row * columns.size() + (found - columns.begin())]);
  }
  return keys;
}

}  // namespace fmdp::solver
