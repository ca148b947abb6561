#include "solver/policy/table_agent.hpp"

#include <algorithm>

#include "ir/state_packer.hpp"
#include "solver/policy/baseline_agents.hpp"

namespace fmdp::solver {
namespace {

class TableAgent final : public Agent {
 public:
  TableAgent(const ir::Model& model, const TablePolicy& table, const ir::Budget& budget)
      : model_(model), table_(table), packer_(model), key_(packer_.words()), fallback_(model, budget) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    const std::optional<Entry> entry = find(state, steps_left);
    return entry ? table_.actions[table_.choices[entry->position]] : fallback_.act(state, steps_left);
  }

  std::optional<double> value(const ir::State& state, int steps_left) override {
    const std::optional<Entry> entry = find(state, steps_left);
    if (!entry || (!entry->steps_match && steps_left != 0)) return std::nullopt;
    return table_.values[entry->position];
  }

 private:
  struct Entry {
    std::size_t position;
    bool steps_match;
  };

  std::optional<Entry> find(const ir::State& state, int steps_left) {
    packer_.pack(state, key_.data());
    for (const ir::VarId id : table_.ignored) packer_.set(key_.data(), ir::index(id), 0);
    const auto stored = [&](std::size_t i) {
      return std::span(table_.states).subspan(i * key_.size(), key_.size());
    };
    const std::size_t count = table_.fewest_steps.size();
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
    const std::int64_t entries = std::int64_t{table_.offsets[row + 1]} - table_.offsets[row];
    if (entries <= 0) return std::nullopt;
    if (!model_.horizon) return Entry{table_.offsets[row], true};
    const std::int64_t wanted =
        std::int64_t{steps_left > 0 ? steps_left : *model_.horizon} - table_.fewest_steps[row];
    const std::int64_t nearest = std::clamp<std::int64_t>(wanted, 0, entries - 1);
    return Entry{table_.offsets[row] + static_cast<std::size_t>(nearest), nearest == wanted};
  }

  const ir::Model& model_;
  const TablePolicy& table_;
  ir::StatePacker packer_;
  std::vector<std::uint64_t> key_;
  DefaultAgent fallback_;
};

}  // namespace

std::unique_ptr<Agent> make_table_agent(const ir::Model& model, const TablePolicy& table,
                                        const ir::Budget& budget) {
  return std::make_unique<TableAgent>(model, table, budget);
}

}  // namespace fmdp::solver
