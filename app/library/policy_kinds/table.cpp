// A table in words and in C.
#include <fmt/core.h>
#include <algorithm>

#include "app/library/c_export/parts.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/policy_text.hpp"
#include "ir/state_packer.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_table_decision = R"c(
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  uint64_t key[2 * FMDP_WORDS];
  const int64_t row = fmdp_find_row(state, FMDP_INPUT_COUNT, key, FMDP_WORDS, FMDP_KEYS);
  const int64_t steps = steps_left <= 0 || steps_left > FMDP_MOST_STEPS ? FMDP_MOST_STEPS : steps_left;
  const int64_t entry = row < 0 ? -1 : fmdp_find_entry(row, steps, FMDP_LOOKS_AHEAD);
  if (entry >= 0) fmdp_take_listed(fmdp_choices[entry], action);
  else FMDP_FALL_BACK(state, action);
}
)c";

// The entries that serve only the values can go.
void write_c_rows(CSource& source, const solver::TablePolicy& table) {
  CSource::Integers starts{0};
  CSource::Integers steps;
  CSource::Integers choices;
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    for (std::size_t entry = table.offsets[row]; entry < table.offsets[row + 1]; ++entry) {
      const bool is_inner =
          entry > table.offsets[row] && !(table.fallback && entry + 1 == table.offsets[row + 1]);
      if (is_inner && table.choices[entry] == table.choices[entry - 1]) continue;
      steps.push_back(table.steps[entry]);
      choices.push_back(table.choices[entry]);
    }
    starts.push_back(std::ssize(choices));
  }
  source.integers("fmdp_row_of_key", {table.rows.begin(), table.rows.end()});
  source.words("fmdp_keys", table.states);
  source.integers("fmdp_row_start", starts);
  source.integers("fmdp_steps", steps);
  source.integers("fmdp_choices", choices);
}

// "push(2) (3 to 40 steps left); do nothing (1 to 2 steps left)"
std::string choices_text(const ir::Model& model, const solver::TablePolicy& table, std::size_t row) {
  const std::size_t first = table.offsets[row];
  const std::size_t last = table.offsets[row + 1] - 1;
  std::string text;
  for (std::size_t end = last + 1; end > first;) {
    std::size_t start = end - 1;
    while (start > first && table.choices[start - 1] == table.choices[start]) --start;
    std::string action = ir::describe_action(model, table.actions[table.choices[start]]);
    if (text.empty() && start == first) return action;
    const std::uint32_t most = end > last ? table.steps[last] : table.steps[end] - 1;
    const std::string from = table.steps[start] < most ? fmt::format("{} to ", table.steps[start]) : "";
    text += fmt::format("{}{} with {}{} left", text.empty() ? "" : "; ", action, from, counted(most, "step"));
    end = start;
  }
  return text;
}

constexpr std::size_t most_variables_in_full = 5;

std::string table_state_text(const ir::Model& model, const ir::Scope& ignored,
                             const solver::StateMerger& merger, const ir::State& state) {
  const bool in_full = model.state_count - ignored.size() <= most_variables_in_full;
  std::vector<ir::Setting> shown;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (std::ranges::binary_search(ignored, ir::var_id(i)) || merger.ignores(i)) continue;
    if (in_full || state[i] != model.variables[i].default_value) shown.push_back({ir::var_id(i), state[i]});
  }
  if (shown.empty()) return in_full ? "always" : "at the defaults";
  return "if " + condition_text(model, shown);
}

}  // namespace

PolicyText word_kind(const ir::Model& model, const solver::TablePolicy& table, std::size_t most_rows) {
  const std::size_t count = table.rows.size();
  const std::string states = counted(count, "state");
  PolicyText text{.title = "a table of " + states,
                  .introduction = "A table of " + states + ".",
                  .rows_are = PolicyText::Rows::states};
  if (!table.ignored.empty()) {
    text.introduction +=
        fmt::format(" It ignores {} that cannot matter.", counted(table.ignored.size(), "variable"));
  }
  const bool merges = !table.contexts.empty();
  if (model.state_count - table.ignored.size() > most_variables_in_full) {
    text.introduction += merges ? " Variables that are not named have their default, or cannot matter there."
                                : " Variables that are not named have their default.";
  } else if (merges) {
    text.introduction += " Variables that are not named cannot matter there.";
  }
  const ir::StatePacker packer(model);
  ir::State state(model.state_count);
  solver::StateMerger merger(model, table.contexts);
  std::vector<std::uint64_t> key(packer.words());
  for (std::size_t i = 0; i < std::min(most_rows, count); ++i) {
    std::copy_n(&table.states[i * key.size()], key.size(), key.begin());
    merger.merge(key.data());
    packer.unpack(key.data(), state);
    text.rows.push_back(
        {table_state_text(model, table.ignored, merger, state), choices_text(model, table, table.rows[i])});
  }
  text.omitted = count - text.rows.size();
  if (!table.fallback && solver::answers_everywhere(model, table)) return text;
  text.fallback = table.fallback ? "a fitted look-ahead, which may not be optimal"
                                 : "the default: " + default_behaviour(model);
  text.conclusion = fmt::format("Where the table has no entry, it falls back on {}.", text.fallback);
  return text;
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::TablePolicy& table,
                      const ir::Budget& budget) {
  if (table.fallback) {
    write_c_look_ahead(source, model, *table.fallback, budget);
    source.code("#define FMDP_FALL_BACK(state, action) fmdp_look_ahead(state, steps_left, action)\n");
  } else {
    write_c_fallback(source, model);
  }
  source.define("FMDP_LOOKS_AHEAD", table.fallback ? 1 : 0);
  source.define("FMDP_MOST_STEPS", table.horizon);
  source.define("FMDP_WORDS", ir::StatePacker(model).words());
  source.define("FMDP_KEYS", table.rows.size());
  source.actions("listed", model, table.actions);
  write_c_rows(source, table);
  const solver::TableKernel kernel(model, table);
  source.words("fmdp_merges", kernel.fmdp_merges);
  write_c_kernel(source, "merge", {});
  write_c_kernel(source, "table", kernel.arrays());
  source.code(c_table_decision);
}

}  // namespace fmdp::app
