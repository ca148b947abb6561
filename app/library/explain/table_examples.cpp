#include "app/library/explain/table_examples.hpp"

#include <algorithm>
#include <set>

#include "app/library/explain/inputs.hpp"
#include "ir/state_packer.hpp"
#include "solver/presolve/state_merger.hpp"

namespace fmdp::app {
namespace {

// The steps left from which the choice in some state is another, or it has one or has none. Between two of
// these nothing changes, so they are the values of the column. Just one, if no choice ever changes.
std::vector<std::uint32_t> stage_starts(const solver::TablePolicy& table) {
  std::set<std::uint32_t> starts{1};
  bool changes = false;
  for (std::size_t row = 0; table.horizon > 0 && row < table.row_count(); ++row) {
    const std::size_t first = table.offsets[row], last = table.offsets[row + 1] - 1;
    starts.insert({table.steps[first], table.steps[last] + 1});
    for (std::size_t entry = first + 1; entry <= last; ++entry) {
      if (table.choices[entry] == table.choices[entry - 1]) continue;
      starts.insert(table.steps[entry]);
      changes = true;
    }
  }
  if (!changes) return {1};
  return {starts.lower_bound(1), starts.upper_bound(table.horizon)};
}

// Adds a state once for each stage in which its row has an answer.
void add_stages(const solver::TablePolicy& table, std::size_t row, std::span<const std::uint32_t> starts,
                std::vector<ir::Value>& values, Examples& examples) {
  std::size_t entry = table.offsets[row];
  const std::size_t last = table.offsets[row + 1] - 1;
  for (std::size_t stage = 0; stage < starts.size() && starts[stage] <= table.steps[last]; ++stage) {
    while (entry < last && table.steps[entry + 1] <= starts[stage]) ++entry;
    values.back() = static_cast<ir::Value>(stage);
    if (table.steps[entry] <= starts[stage]) examples.add(values, table.choices[entry]);
  }
}

Examples without_constant_columns(const Examples& all) {
  Examples kept{.labels = all.labels};
  std::vector<std::size_t> varying;
  for (std::size_t column = 0; column < all.columns.size(); ++column) {
    ir::Value low = INT32_MAX, high = any_value;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (all[i][column] == any_value) continue;
      low = std::min(low, all[i][column]);
      high = std::max(high, all[i][column]);
    }
    if (low >= high) continue;
    varying.push_back(column);
    kept.columns.push_back(all.columns[column]);
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const std::size_t column : varying) kept.values.push_back(all[i][column]);
  }
  return kept;
}

}  // namespace

TableExamples examples_of(const ir::Model& model, const solver::TablePolicy& table) {
  constexpr std::size_t most_values = 1'500'000;  // A tree takes about a second on so many.
  Examples all;
  for (std::size_t i = 0; i < model.visible_state_count(); ++i)
    all.columns.push_back({model.variables[i].name, model.variables[i].domain});
  if (model.has_clock) all.columns.push_back(steps_left_column(model.domain(model.clock()).size));
  const std::vector<std::uint32_t> starts = stage_starts(table);
  if (starts.size() > 1) {
    Column& column = all.columns.emplace_back(steps_left_column(static_cast<int>(starts.size())));
    column.starts.assign(starts.begin(), starts.end());
    column.starts.push_back(std::int64_t{table.horizon} + 1);
  }

  const std::size_t count = table.rows.size();
  const std::size_t per_state = all.columns.size() * starts.size();
  const std::size_t taken = std::min(count, most_values / std::max<std::size_t>(per_state, 1) + 1);
  const ir::StatePacker packer(model);
  solver::StateMerger merger(model, table.contexts);
  std::vector<std::uint64_t> key(packer.words());
  ir::State values(model.state_count);
  for (std::size_t i = 0; i < taken; ++i) {
    const std::size_t state = i * count / taken, row = table.rows[state];
    std::copy_n(&table.states[state * key.size()], key.size(), key.begin());
    merger.merge(key.data());
    values.resize(model.state_count);
    packer.unpack(key.data(), values);
    for (std::size_t variable = 0; variable < model.state_count; ++variable) {
      if (merger.ignores(variable)) values[variable] = any_value;
    }
    values.resize(all.columns.size());
    if (starts.size() == 1) {
      all.add(values, table.choices[table.offsets[row]]);
    } else {
      add_stages(table, row, starts, values, all);
    }
  }
  return {without_constant_columns(all), taken};
}

}  // namespace fmdp::app
