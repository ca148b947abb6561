// A table in words and in C.
#include <fmt/core.h>
#include <algorithm>

#include "app/library/c_export/parts.hpp"
#include "app/library/explain/table_examples.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/policy_text.hpp"
#include "app/library/wording/rules_text.hpp"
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

void add_entries(const ir::Model& model, const solver::TablePolicy& table, std::size_t most_rows,
                 PolicyText& text) {
  const auto [examples, states] = examples_of(model, table);
  if (examples.size() == 0) return;
  const bool is_whole = states == table.rows.size();
  text.is_abridged = !add_range_rules(model, examples, table.actions, most_rows, text) || !is_whole;
  if (is_whole) text.grid = grid_lines(model, examples, table.actions);
  if (text.grid.size() > (text.is_abridged ? most_rows : text.rows.size())) text.grid.clear();
  if (!text.grid.empty()) return;
  text.introduction += !is_whole
                           ? fmt::format(" These ranges sum up a sample of {}.", counted(states, "state"))
                       : text.is_abridged ? " These ranges sum it up; more lines would tell more."
                                          : " Each lies in one of these ranges.";
}

}  // namespace

PolicyText word_kind(const ir::Model& model, const solver::TablePolicy& table, std::size_t most_rows) {
  const std::string states = counted(table.rows.size(), "state");
  PolicyText text{.title = "a table of " + states,
                  .introduction = "A table of " + states + ".",
                  .rows_are = PolicyText::Rows::rules};
  if (!table.ignored.empty()) {
    text.introduction +=
        fmt::format(" It ignores {} that cannot matter.", counted(table.ignored.size(), "variable"));
  }
  if (most_rows > 0) add_entries(model, table, most_rows, text);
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
