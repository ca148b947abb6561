// The policies that look their action up: a decision list, a table, and the default that both fall back on.
#include <fmt/core.h>

#include "app/library/c_export/parts.hpp"
#include "ir/actions.hpp"
#include "ir/state_packer.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_take = R"c(
static inline void fmdp_take_{0}(int32_t listed, int *action) {{
  int32_t k;
  for (k = fmdp_{0}_first[listed]; k < fmdp_{0}_first[listed + 1]; ++k) {{
    action[fmdp_{0}_variable[k]] = fmdp_{0}_value[k];
  }}
}}
)c";

constexpr std::string_view c_default_decision = R"c(
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  (void)steps_left;
  FMDP_FALL_BACK(state, action);
}
)c";

constexpr std::string_view c_list_decision = R"c(
/* The first rule whose tests all hold decides. */
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  int32_t rule, k;
  (void)steps_left;
  for (rule = 0; rule < FMDP_RULES; ++rule) {
    k = fmdp_test_first[rule];
    while (k < fmdp_test_first[rule + 1] && state[fmdp_test_variable[k]] == fmdp_test_value[k]) ++k;
    if (k == fmdp_test_first[rule + 1]) {
      fmdp_take_listed(fmdp_rule_action[rule], action);
      return;
    }
  }
  FMDP_FALL_BACK(state, action);
}
)c";

constexpr std::string_view c_table_decision = R"c(
/* The row of a state, or -1. The packed states ascend. */
static inline int64_t fmdp_find(const int *state) {
  uint64_t key[FMDP_WORDS] = {0};
  int64_t first = 0, end = FMDP_KEYS;
  int32_t i;
  for (i = 0; i < FMDP_STATE_COUNT; ++i) {
    if (fmdp_field_shift[i] >= 0) key[fmdp_field_word[i]] |= (uint64_t)state[i] << fmdp_field_shift[i];
  }
  while (first < end) {
    const int64_t middle = (first + end) / 2;
    const uint64_t *stored = fmdp_keys + middle * FMDP_WORDS;
    i = 0;
    while (i < FMDP_WORDS && stored[i] == key[i]) ++i;
    if (i == FMDP_WORDS) return fmdp_row_of_key[middle];
    if (stored[i] < key[i]) first = middle + 1;
    else end = middle;
  }
  return -1;
}

/* A row's choices each hold from some number of steps left, up to its last. */
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  const int64_t row = fmdp_find(state);
  const int64_t steps = steps_left <= 0 || steps_left > FMDP_HORIZON ? FMDP_HORIZON : steps_left;
  int64_t entry;
  if (row < 0 || (FMDP_LOOKS_AHEAD && (steps < fmdp_from_steps[fmdp_row_first[row]] || steps > fmdp_last_steps[row]))) {
    FMDP_FALL_BACK(state, action);
    return;
  }
  entry = fmdp_row_first[row];
  while (entry + 1 < fmdp_row_first[row + 1] && fmdp_from_steps[entry + 1] <= steps) ++entry;
  fmdp_take_listed(fmdp_choices[entry], action);
}
)c";

void write_c_fallback(CSource& source, const ir::Model& model) {
  if (model.constraints.empty()) {
    return source.code("#define FMDP_FALL_BACK(state, action) ((void)(state), (void)(action))\n");
  }
  ir::ExprPool pool = model.pool;
  const ir::ExprId constraints = ir::all_constraints(model, pool);
  write_c_machine(source, model, pool, {&constraints, 1});
  write_c_legality(source, model, pool, constraints);
  source.code("#define FMDP_FALL_BACK(state, action) fmdp_first_legal(state, action)\n");
}

void write_c_fields(CSource& source, const ir::StatePacker& packer, const ir::Scope& ignored) {
  CSource::Integers words;
  CSource::Integers shifts;
  for (const ir::StatePacker::Field& field : packer.fields()) {
    words.push_back(field.word);
    shifts.push_back(field.mask == 0 ? -1 : std::int64_t{field.shift});
  }
  for (const ir::VarId id : ignored) shifts[ir::index(id)] = -1;
  source.define("FMDP_WORDS", packer.words());
  source.integers("fmdp_field_word", words);
  source.integers("fmdp_field_shift", shifts);
}

// The entries that serve only the values can go.
void write_c_rows(CSource& source, const solver::TablePolicy& table) {
  CSource::Integers row_first{0};
  CSource::Integers last_steps;
  CSource::Integers from_steps;
  CSource::Integers choices;
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    for (std::size_t entry = table.offsets[row]; entry < table.offsets[row + 1]; ++entry) {
      if (entry > table.offsets[row] && table.choices[entry] == table.choices[entry - 1]) continue;
      from_steps.push_back(table.steps[entry]);
      choices.push_back(table.choices[entry]);
    }
    row_first.push_back(std::ssize(choices));
    last_steps.push_back(table.steps[table.offsets[row + 1] - 1]);
  }
  source.define("FMDP_KEYS", table.rows.size());
  source.integers("fmdp_row_of_key", {table.rows.begin(), table.rows.end()});
  source.words("fmdp_keys", table.states);
  source.integers("fmdp_row_first", row_first);
  source.integers("fmdp_last_steps", last_steps);
  source.integers("fmdp_from_steps", from_steps);
  source.integers("fmdp_choices", choices);
}

}  // namespace

void write_c_actions(CSource& source, const ir::Model& model, std::span<const ir::Action> actions,
                     const std::string& name) {
  source.settings("fmdp_" + name, actions, model.state_count);
  source.code(fmt::format(fmt::runtime(c_take), name));
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::DefaultPolicy& /*policy*/) {
  write_c_fallback(source, model);
  source.code(c_default_decision);
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::DecisionList& list) {
  write_c_fallback(source, model);
  write_c_actions(source, model, list.actions, "listed");
  std::vector<ir::Action> conditions;
  CSource::Integers actions;
  for (const solver::DecisionList::Rule& rule : list.rules) {
    conditions.push_back(rule.condition);
    actions.push_back(rule.action);
  }
  source.define("FMDP_RULES", list.rules.size());
  source.settings("fmdp_test", conditions, 0);
  source.integers("fmdp_rule_action", actions);
  source.code(c_list_decision);
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::TablePolicy& table,
                      const ir::Budget& budget) {
  source.define("FMDP_LOOKS_AHEAD", table.fallback ? 1 : 0);
  if (table.fallback) {
    write_c_look_ahead(source, model, *table.fallback, budget);
    source.code("#define FMDP_FALL_BACK(state, action) fmdp_look_ahead(state, steps_left, action)\n");
  } else {
    write_c_fallback(source, model);
  }
  write_c_actions(source, model, table.actions, "listed");
  write_c_fields(source, ir::StatePacker(model), table.ignored);
  write_c_rows(source, table);
  source.code(c_table_decision);
}

}  // namespace fmdp::app
