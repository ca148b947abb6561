#include "solver/agents/table_agent.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ir/state_packer.hpp"
#include "solver/agents/baseline_agents.hpp"
#include "solver/agents/greedy_agent.hpp"
#include "solver/core/objective.hpp"

namespace fmdp::solver {
namespace {

class TableAgent final : public Agent {
 public:
  TableAgent(const ir::Model& model, const TablePolicy& table, const ir::Budget& budget)
      : model_(model), table_(table), budget_(budget), packer_(model), key_(packer_.words()) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    return action_at(find(state, steps_left), state, steps_left);
  }

  std::optional<double> value(const ir::State& state, int steps_left) override {
    return value_at(find(state, steps_left), steps_left);
  }

  Decision decide(const ir::State& state, int steps_left) override {
    const std::optional<Entry> entry = find(state, steps_left);
    const std::optional<double> known = value_at(entry, steps_left);
    return {action_at(entry, state, steps_left), known, !known};
  }

 private:
  struct Entry {
    std::size_t position;
    std::uint32_t steps;  // Those wanted, or the nearest that the row has.
  };

  const ir::Action& action_at(const std::optional<Entry>& entry, const ir::State& state, int steps_left) {
    if (entry) return table_.actions[table_.choices[entry->position]];
    // Most runs never need it, and preparing it can take a while.
    if (!fallback_) {
      fallback_ = table_.fallback ? make_greedy_agent(model_, *table_.fallback, budget_)
                                  : std::make_unique<DefaultAgent>(model_, budget_);
    }
    return fallback_->act(state, steps_left);
  }

  std::optional<double> value_at(const std::optional<Entry>& entry, int steps_left) const {
    if (!entry || (table_.horizon != 0 && steps_left != 0 && std::cmp_not_equal(entry->steps, steps_left)))
      return std::nullopt;
    const std::size_t at = entry->position;
    if (entry->steps == table_.steps[at]) return table_.values[at];
    const double passed = model_.objective.discounted_steps(entry->steps - table_.steps[at]);
    const double whole = model_.objective.discounted_steps(table_.steps[at + 1] - table_.steps[at]);
    return table_.values[at] + (table_.values[at + 1] - table_.values[at]) / whole * passed;
  }

  std::optional<Entry> find(const ir::State& state, int steps_left) {
    const std::optional<std::size_t> row = find_row(state);
    if (!row) return std::nullopt;
    const auto first = table_.steps.begin() + table_.offsets[*row];
    const auto end = table_.steps.begin() + table_.offsets[*row + 1];
    const std::uint32_t wanted = steps_left > 0 ? std::min(steps_left, table_.horizon) : table_.horizon;
    const std::uint32_t nearest = std::clamp(wanted, *first, end[-1]);
    if (nearest != wanted && table_.fallback) return std::nullopt;
    return Entry{static_cast<std::size_t>(std::upper_bound(first, end, nearest) - table_.steps.begin() - 1),
                 nearest};
  }

  std::optional<std::size_t> find_row(const ir::State& state) {
    packer_.pack(state, key_.data());
    for (const ir::VarId id : table_.ignored) packer_.set(key_.data(), ir::index(id), 0);
    const auto stored = [&](std::size_t i) {
      return std::span(table_.states).subspan(i * key_.size(), key_.size());
    };
    const std::size_t count = table_.rows.size();
    std::size_t row = 0;
    for (std::size_t end = count; row < end;) {
      const std::size_t middle = (row + end) / 2;
      if (std::ranges::lexicographical_compare(stored(middle), key_)) {
        row = middle + 1;
      } else {
        end = middle;
      }
    }
    if (row == count || !std::ranges::equal(stored(row), key_)) return std::nullopt;
    return table_.rows[row];
  }

  const ir::Model& model_;
  const TablePolicy& table_;
  ir::Budget budget_;
  ir::StatePacker packer_;
  std::vector<std::uint64_t> key_;
  std::unique_ptr<Agent> fallback_;
};

}  // namespace

std::unique_ptr<Agent> make_table_agent(const ir::Model& model, const TablePolicy& table,
                                        const ir::Budget& budget) {
  return std::make_unique<TableAgent>(model, table, budget);
}

bool covers_all_states(const ir::Model& model, const ir::Scope& ignored, std::size_t count) {
  double states = 1;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (!std::ranges::binary_search(ignored, ir::var_id(i))) states *= model.variables[i].domain.size;
  }
  return states == static_cast<double>(count);
}

bool answers_everywhere(const ir::Model& model, const TablePolicy& table) {
  if (!covers_all_states(model, table.ignored, table.rows.size())) return false;
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    if (table.steps[table.offsets[row]] > 1 ||
        std::cmp_less(table.steps[table.offsets[row + 1] - 1], table.horizon))
      return false;
  }
  return true;
}

}  // namespace fmdp::solver
