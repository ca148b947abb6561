#include "solver/methods/exact/exact.hpp"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <utility>

#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"

namespace fmdp::solver {
namespace {

// A table with more values than this stores them to seven digits.
constexpr double most_full_precision_values = 400'000;
constexpr double narrowed_tolerance = 2e-7;
// Steps left that no policy can have in a state are worth only this many entries in all.
constexpr double most_entries_beyond_reach = 4e6;

constexpr double bytes_per_state = 40, bytes_per_entry = 32;  // With room for the arrays to double.

class TableWriter {
 public:
  TableWriter(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
              const ir::Budget& budget)
      : graph_(graph), stages_(values.stages), budget_(budget), ranges_(graph.states.size()) {
    double count = 0;
    for (const GraphValues::Stage& stage : stages_) count += static_cast<double>(stage.values.size());
    narrows_ = count > most_full_precision_values;
    for (std::size_t steps = 1; steps < stages_.size(); ++steps)
      per_step_.push_back(1 / model.objective.discounted_steps(static_cast<double>(steps)));
  }

  // The last resort, so the budget may be overrun a little.
  TablePolicy write_own_path(const ir::Model& model) {
    insists_ = true;
    keep_reached_steps(false);
    std::optional<TablePolicy> table = write(UINT32_MAX);
    if (!table) throw too_many_states(model, graph_.states.size(), {budget_.bytes_left()});
    return std::move(*table);
  }

  void keep_computed_steps() {
    for (std::size_t left = 0; left < stages_.size(); ++left) {
      const std::vector<double>& values = stages_[left].values;
      for (std::size_t state = 0; state < values.size(); ++state) {
        if (std::isfinite(values[state])) ranges_[state] = {graph_.horizon ? 1 : 0, static_cast<int>(left)};
      }
      spend(values.size());
    }
  }

  void keep_reached_steps(bool by_any_policy) {
    std::ranges::fill(ranges_, StepRange());
    std::vector<int> state_seen_at(graph_.states.size(), -1);
    std::vector<int> outcome_seen_at(graph_.outcomes.size(), -1);
    std::vector<std::uint32_t> outcomes{0};
    for (int left = graph_.horizon.value_or(0); !outcomes.empty(); left -= graph_.horizon ? 1 : 0) {
      std::vector<std::uint32_t> later;
      for (const std::uint32_t outcome : outcomes) {
        spend(graph_.outcomes[outcome].count);
        for (const std::uint32_t state : graph_.successors_of(outcome)) {
          if (std::exchange(state_seen_at[state], left) == left) continue;
          if (std::isfinite(stages_[left].values[state]))
            ranges_[state] = {left, std::max(ranges_[state].most, left)};
          if (left == 1) continue;
          for (const StateGraph::Choice& choice :
               by_any_policy ? graph_.choices_of(state) : std::span(&best(state, left), 1)) {
            if (std::exchange(outcome_seen_at[choice.outcome], left) != left) later.push_back(choice.outcome);
          }
        }
      }
      outcomes = std::move(later);
    }
  }

  // Nothing where it would have more entries than that.
  std::optional<TablePolicy> write(double most_entries) {
    TablePolicy table{.offsets = {0}, .horizon = graph_.horizon.value_or(0)};
    const auto count = static_cast<std::size_t>(
        std::ranges::count_if(ranges_, [](StepRange each) { return each.most >= 0; }));
    const std::size_t words = graph_.states.key(0).size();
    budget_.require_memory((bytes_per_state + sizeof(std::uint64_t) * words) * count, "the policy's table");
    std::vector<Member> members;
    members.reserve(count);
    KeyTable digests(1, ir::Budget());
    std::vector<std::uint32_t> row_of_digest;
    std::vector<std::uint32_t> position(graph_.actions.size(), UINT32_MAX);
    // In the graph's own order, in which neighbours lie close in memory.
    for (std::uint32_t state = 0; state < ranges_.size(); ++state) {
      if (ranges_[state].most < 0) continue;
      const std::uint64_t digest = append_entries(state, position, table);
      const auto [known, is_new] = digests.insert(&digest);
      if (is_new) row_of_digest.push_back(table.row_count());
      const bool shares = !is_new && drop_if_repeat(row_of_digest[known], table);
      members.push_back({graph_.states.key(state)[0], state,
                         shares ? row_of_digest[known] : static_cast<std::uint32_t>(table.row_count())});
      if (!shares) table.offsets.push_back(table.steps.size());
      if (static_cast<double>(table.steps.size()) > most_entries) return std::nullopt;
    }
    list_states(members, table);
    return table;
  }

 private:
  struct StepRange {
    int fewest = 0;
    int most = -1;
  };
  struct Member {
    std::uint64_t first_word;  // Of the state's key, which decides most comparisons without a cache miss.
    std::uint32_t state;
    std::uint32_t row;
  };

  const StateGraph::Choice& best(std::uint32_t state, int left) const {
    return graph_.choices_of(state)[stages_[left].best[state]];
  }

  double stored_value(std::uint32_t state, int left) const {
    const double value = stages_[left].values[state];
    return narrows_ && std::abs(value) >= FLT_MIN && std::abs(value) <= FLT_MAX ? static_cast<float>(value)
                                                                                : value;
  }

  // Visits the steps left that need an entry. One reaches as far as its choice holds and a line from it to
  // the next stays near every value between: `low` and `high` bound that line's slope.
  template <class Visit>
  void each_entry(std::uint32_t state, Visit visit) {
    const StepRange range = ranges_[state];
    spend(range.most - range.fewest + 1);
    const double tolerance = narrows_ ? narrowed_tolerance : 0;
    visit(range.fewest);
    for (int start = range.fewest; start < range.most;) {
      const double origin = stored_value(state, start);
      double low = -HUGE_VAL;
      double high = HUGE_VAL;
      int end = start + 1;
      for (; end < range.most && stages_[end].best[state] == stages_[start].best[state]; ++end) {
        const double value = stages_[end].values[state];
        low = std::max(low, (value - tolerance * std::abs(value) - origin) * per_step_[end - start - 1]);
        high = std::min(high, (value + tolerance * std::abs(value) - origin) * per_step_[end - start - 1]);
        const double slope = (stored_value(state, end + 1) - origin) * per_step_[end - start];
        if (!(slope >= low && slope <= high)) break;
      }
      visit(start = end);
    }
  }

  // Returns their digest. `position` holds the place in the table of each of the graph's actions.
  std::uint64_t append_entries(std::uint32_t state, std::vector<std::uint32_t>& position,
                               TablePolicy& table) {
    std::uint64_t digest = 0;
    each_entry(state, [&](int left) {
      const std::uint32_t action = best(state, left).action;
      if (position[action] == UINT32_MAX) {
        position[action] = table.actions.size();
        table.actions.push_back(graph_.actions[action]);
      }
      if (table.values.size() == table.values.capacity() && table.values.size() >= cheap_per_check)
        budget_.require_memory(bytes_per_entry * table.values.size(), "the policy's table");
      table.steps.push_back(left);
      table.choices.push_back(position[action]);
      table.values.push_back(stored_value(state, left));
      digest = ir::mix(ir::mix(digest + (std::uint64_t{action} << 32U) + left) +
                       std::bit_cast<std::uint64_t>(table.values.back()));
    });
    return digest;
  }

  // Takes back the entries after the last row, if they are those of this one.
  static bool drop_if_repeat(std::uint32_t row, TablePolicy& table) {
    const std::uint32_t start = table.offsets.back();
    const auto repeats = [&](const auto& column) {
      return std::equal(column.begin() + start, column.end(), column.begin() + table.offsets[row],
                        column.begin() + table.offsets[row + 1]);
    };
    if (!repeats(table.values) || !repeats(table.choices) || !repeats(table.steps)) return false;
    table.steps.resize(start);
    table.choices.resize(start);
    table.values.resize(start);
    return true;
  }

  void list_states(std::vector<Member>& members, TablePolicy& table) const {
    std::ranges::sort(members, [&](const Member& a, const Member& b) {
      if (a.first_word != b.first_word) return a.first_word < b.first_word;
      return std::ranges::lexicographical_compare(graph_.states.key(a.state), graph_.states.key(b.state));
    });
    table.states.reserve(members.size() * graph_.states.key(0).size());
    table.rows.reserve(members.size());
    for (const Member& member : members) {
      const std::span<const std::uint64_t> rest = graph_.states.key(member.state).subspan(1);
      table.states.push_back(member.first_word);
      table.states.insert(table.states.end(), rest.begin(), rest.end());
      table.rows.push_back(member.row);
    }
  }

  // A small table is finished whatever the clock says.
  void spend(std::size_t work) {
    constexpr std::size_t work_per_check = 1'000'000;  // Some milliseconds.
    constexpr double extra_seconds = 0.6;              // Within the second by which a limit may be overrun.
    if ((unchecked_work_ += work) < work_per_check) return;
    unchecked_work_ = 0;
    // Without a horizon, pruning is less work than one more round of the values was.
    if (insists_ && !graph_.horizon) return;
    if (insists_ && !overtime_ && budget_.expired()) overtime_.emplace(extra_seconds);
    if (!insists_ || (overtime_ && overtime_->expired())) budget_.check("writing the policy's table");
  }

  const StateGraph& graph_;
  const std::vector<GraphValues::Stage>& stages_;
  const ir::Budget& budget_;
  std::vector<StepRange> ranges_;  // By state.
  std::vector<double> per_step_;   // Entry k is 1 over the discounted length of k + 1 steps.
  bool narrows_ = false;
  bool insists_ = false;
  std::optional<ir::Budget> overtime_;
  std::size_t unchecked_work_ = 0;
};

}  // namespace

WrittenTable write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                         double most_entries, const ir::Budget& budget) {
  TableWriter writer(model, graph, values, budget);
  const auto attempt = [](const auto& work) { return within_limits(work).value_or(std::nullopt); };
  std::optional<TablePolicy> table = attempt([&] {
    writer.keep_computed_steps();
    return writer.write(graph.horizon ? std::min(most_entries, most_entries_beyond_reach) : most_entries);
  });
  if (!table && graph.horizon) {
    table = attempt([&] {
      writer.keep_reached_steps(true);
      return writer.write(most_entries);
    });
  }
  if (table) return {std::move(*table)};
  return {writer.write_own_path(model), true};
}

TablePolicy write_own_path(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                           const ir::Budget& budget) {
  return TableWriter(model, graph, values, budget).write_own_path(model);
}

}  // namespace fmdp::solver
