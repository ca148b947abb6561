// Plays a TablePolicy.
#include <algorithm>

#include "ir/state_packer.hpp"
#include "solver/agents/baseline_agents.hpp"
#include "solver/agents/kernels.hpp"
#include "solver/agents/listed_values.hpp"

namespace fmdp::solver {

namespace {

class TableAgent final : public Agent {
 public:
  TableAgent(const ir::Model& model, const TablePolicy& table, const ir::Budget& budget)
      : model_(model),
        table_(table),
        budget_(budget),
        kernel_(model, table),
        key_(2 * ir::StatePacker(model).words()),
        look_ahead_(model, table.ignored, budget) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    find_entry(state, steps_left);
    if (entry_ >= 0) return table_.actions[table_.choices[entry_]];
    // Most runs never need it, and preparing it can take a while.
    if (!fallback_) {
      fallback_ = table_.fallback ? agent_for(model_, *table_.fallback, budget_)
                                  : std::make_unique<DefaultAgent>(model_, budget_);
    }
    return fallback_->act(state, steps_left);
  }

  Decision decide(const ir::State& state, int steps_left) override {
    const ir::Action& action = act(state, steps_left);
    const std::optional<double> value = value_of_entry(steps_left);
    return {action, value, !value};
  }

  ActionValues action_values(const ir::State& state, int steps_left,
                             std::span<const ir::Action> actions) override {
    return look_ahead_(state, steps_left, actions, [this](const ir::State& next, int left) {
      find_entry(next, left);
      return value_of_entry(left);
    });
  }

 private:
  void find_entry(const ir::State& state, int steps_left) {
    row_ =
        kernel_.fmdp_find_row(state.data(), state.size(), key_.data(), key_.size() / 2, table_.rows.size());
    wanted_ = steps_left > 0 ? std::min(steps_left, table_.horizon) : table_.horizon;
    entry_ = row_ < 0 ? -1 : kernel_.fmdp_find_entry(row_, wanted_, table_.fallback.has_value());
  }

  std::optional<double> value_of_entry(int steps_left) const {
    if (entry_ < 0) return std::nullopt;
    const std::uint32_t* steps = &table_.steps[entry_];
    const double* values = &table_.values[entry_];
    const std::int64_t nearest =
        std::clamp<std::int64_t>(wanted_, steps[0], table_.steps[table_.offsets[row_ + 1] - 1]);
    if (table_.horizon != 0 && steps_left != 0 && nearest != steps_left) return std::nullopt;
    if (nearest == steps[0]) return values[0];
    const double passed = model_.objective.discounted_steps(nearest - steps[0]);
    return values[0] +
           (values[1] - values[0]) / model_.objective.discounted_steps(steps[1] - steps[0]) * passed;
  }

  const ir::Model& model_;
  const TablePolicy& table_;
  ir::Budget budget_;
  TableKernel kernel_;
  std::vector<std::uint64_t> key_;
  std::int64_t row_ = 0, wanted_ = 0, entry_ = 0;  // Of the last action.
  std::unique_ptr<Agent> fallback_;
  ListedValues look_ahead_;
};

}  // namespace

TableKernel::TableKernel(const ir::Model& model, const TablePolicy& table)
    : MergeKernel(model, table.contexts),
      fmdp_keys(table.states.data()),
      fmdp_row_of_key(table.rows.data()),
      fmdp_row_start(table.offsets.data()),
      fmdp_steps(table.steps.data()) {
  const ir::StatePacker packer(model);
  for (const ir::StatePacker::Field& field : packer.fields()) {
    fmdp_field_word.push_back(field.word);
    fmdp_field_shift.push_back(field.mask == 0 ? -1 : static_cast<std::int32_t>(field.shift));
  }
  for (const ir::VarId id : table.ignored) fmdp_field_shift[ir::index(id)] = -1;
}

std::unique_ptr<Agent> agent_for(const ir::Model& model, const TablePolicy& policy,
                                 const ir::Budget& budget) {
  return std::make_unique<TableAgent>(model, policy, budget);
}

}  // namespace fmdp::solver
