#include "solver/exact/table_writer.hpp"

#include <algorithm>
#include <utility>

namespace fmdp::solver {
namespace {

class TableWriter {
 public:
  TableWriter(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
              const ir::Budget& budget)
      : model_(model), graph_(graph), values_(values), budget_(budget), ranges_(graph.states.size()) {}

  void keep_computed_steps() {
    for (std::size_t left = 0; left < values_.stages.size(); ++left) {
      std::fill_n(ranges_.begin(), values_.stages[left].size(),
                  StepRange{model_.horizon ? 1 : 0, static_cast<int>(left)});
    }
  }

  void keep_reached_steps() {
    std::vector<int> outcome_seen_at(graph_.outcomes.size(), -1);
    std::vector<std::uint32_t> outcomes{0};
    for (int left = model_.horizon.value_or(0); !outcomes.empty(); left -= model_.horizon ? 1 : 0) {
      std::vector<std::uint32_t> later;
      for (const std::uint32_t outcome : outcomes) {
        const StateGraph::Outcome& spread = graph_.outcomes[outcome];
        for (const std::uint32_t state :
             std::span(graph_.successors).subspan(spread.first_successor, spread.count)) {
          StepRange& range = ranges_[state];
          if (range.most >= 0 && range.fewest == left) continue;
          range = {left, std::max(range.most, left)};
          if (left == 1) continue;
          const std::uint32_t next = choose(state, left).outcome;
          if (std::exchange(outcome_seen_at[next], left) != left) later.push_back(next);
        }
      }
      outcomes = std::move(later);
    }
  }

  TablePolicy write() {
    const std::vector<Row> rows = sorted_rows();
    TablePolicy table{.offsets = {0}};
    table.states.reserve(rows.size() * graph_.states.key(0).size());
    table.choices.reserve(actions_.size());
    table.values.reserve(actions_.size());
    std::vector<std::uint32_t> position(graph_.actions.size(), UINT32_MAX);
    for (const Row& row : rows) {
      const std::span<const std::uint64_t> rest = graph_.states.key(row.state).subspan(1);
      table.states.push_back(row.first_word);
      table.states.insert(table.states.end(), rest.begin(), rest.end());
      const StepRange range = ranges_[row.state];
      table.fewest_steps.push_back(range.fewest);
      for (int left = range.fewest; left <= range.most; ++left) {
        const std::uint32_t action = actions_[row.first_action + left - range.fewest];
        if (position[action] == UINT32_MAX) {
          position[action] = table.actions.size();
          table.actions.push_back(graph_.actions[action]);
        }
        table.choices.push_back(position[action]);
        table.values.push_back(values_.stages[left][row.state]);
      }
      table.offsets.push_back(table.values.size());
    }
    return table;
  }

 private:
  struct StepRange {
    int fewest = 0;
    int most = -1;
  };
  struct Row {
    std::uint64_t first_word;  // Of the state's key, which decides most comparisons without a cache miss.
    std::uint32_t state;
    std::uint32_t first_action;
  };

  // Actions are chosen in the graph's own order, in which neighbours lie close in memory.
  std::vector<Row> sorted_rows() {
    double bytes = 0;
    for (const StepRange range : ranges_) {
      if (range.most >= 0)
        bytes += 48 + 8.0 * graph_.states.key(0).size() + 20.0 * (range.most - range.fewest + 1);
    }
    budget_.require_memory(bytes, "the policy's table");
    std::vector<Row> rows;
    for (std::uint32_t state = 0; state < ranges_.size(); ++state) {
      const StepRange range = ranges_[state];
      if (range.most < 0) continue;
      rows.push_back({graph_.states.key(state)[0], state, static_cast<std::uint32_t>(actions_.size())});
      for (int left = range.fewest; left <= range.most; ++left)
        actions_.push_back(choose(state, left).action);
    }
    std::ranges::sort(rows, [&](const Row& a, const Row& b) {
      if (a.first_word != b.first_word) return a.first_word < b.first_word;
      return std::ranges::lexicographical_compare(graph_.states.key(a.state), graph_.states.key(b.state));
    });
    return rows;
  }

  const StateGraph::Choice& choose(std::uint32_t state, int left) {
    // Without a horizon this is less work than one more round of the values was, so it always finishes.
    if (model_.horizon && ++choices_made_ % 256 == 0) check_patience();
    return best_choice(graph_, state, model_.discount, values_.stages[std::max(left - 1, 0)],
                       values_.tie_tolerance);
  }

  void check_patience() {
    constexpr double extra_seconds = 0.6;
    if (!overtime_ && budget_.expired()) overtime_.emplace(extra_seconds);
    if (overtime_ && overtime_->expired()) budget_.check("writing the policy's table");
  }

  const ir::Model& model_;
  const StateGraph& graph_;
  const GraphValues& values_;
  const ir::Budget& budget_;
  std::optional<ir::Budget> overtime_;
  std::size_t choices_made_ = 0;
  std::vector<StepRange> ranges_;       // By state.
  std::vector<std::uint32_t> actions_;  // By row, and then by steps left.
};

}  // namespace

TablePolicy write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                        bool whole, const ir::Budget& budget) {
  TableWriter writer(model, graph, values, budget);
  if (whole) {
    writer.keep_computed_steps();
  } else {
    writer.keep_reached_steps();
  }
  return writer.write();
}

}  // namespace fmdp::solver
