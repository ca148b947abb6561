// The policies that look their action up: a decision list, a table, and the default that both fall back on.
#include "app/library/c_export/parts.hpp"
#include "ir/actions.hpp"
#include "ir/state_packer.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_take = R"c(
static inline void fmdp_take(int32_t listed, int *action) {
  int32_t k;
  for (k = fmdp_listed_first[listed]; k < fmdp_listed_first[listed + 1]; ++k) {
    action[fmdp_listed_variable[k]] = fmdp_listed_value[k];
  }
}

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
      fmdp_take(fmdp_rule_action[rule], action);
      return;
    }
  }
  FMDP_FALL_BACK(state, action);
}
)c";

constexpr std::string_view c_table_decision = R"c(
/* The row of a state among the packed ones, which ascend; or -1. */
static inline int64_t fmdp_find(const int *state) {
  uint64_t key[FMDP_WORDS] = {0};
  int64_t first = 0, end = FMDP_ROWS;
  int32_t i;
  for (i = 0; i < FMDP_STATE_COUNT; ++i) {
    if (fmdp_field_shift[i] >= 0) key[fmdp_field_word[i]] |= (uint64_t)state[i] << fmdp_field_shift[i];
  }
  while (first < end) {
    const int64_t middle = (first + end) / 2;
    const uint64_t *stored = fmdp_keys + middle * FMDP_WORDS;
    i = 0;
    while (i < FMDP_WORDS && stored[i] == key[i]) ++i;
    if (i == FMDP_WORDS) return middle;
    if (stored[i] < key[i]) first = middle + 1;
    else end = middle;
  }
  return -1;
}

/* A row has a choice for each number of steps left from its fewest; the nearest serves for the others. */
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  const int64_t row = fmdp_find(state);
  int64_t entry;
  if (row < 0) {
    FMDP_FALL_BACK(state, action);
    return;
  }
  entry = (int64_t)fmdp_row_first[row] + (steps_left > 0 ? steps_left : FMDP_HORIZON) - fmdp_fewest_steps[row];
  if (entry < fmdp_row_first[row]) entry = fmdp_row_first[row];
  if (entry >= fmdp_row_first[row + 1]) entry = fmdp_row_first[row + 1] - 1;
  fmdp_take(fmdp_choices[entry], action);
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

// Since the nearest entry stands in for a missing one, repeats at either end of a row can go.
void write_c_rows(CSource& source, const ir::Model& model, const solver::TablePolicy& table,
                  std::size_t words) {
  std::vector<std::uint64_t> keys;
  CSource::Integers row_first{0};
  CSource::Integers fewest_steps;
  CSource::Integers choices;
  for (std::size_t row = 0; row < table.fewest_steps.size(); ++row) {
    std::size_t first = table.offsets[row];
    std::size_t end = table.offsets[row + 1];
    if (end <= first) continue;
    if (!model.horizon) end = first + 1;
    while (end - first > 1 && table.choices[end - 1] == table.choices[end - 2]) --end;
    while (end - first > 1 && table.choices[first] == table.choices[first + 1]) ++first;
    keys.insert(keys.end(), table.states.begin() + row * words, table.states.begin() + (row + 1) * words);
    choices.insert(choices.end(), table.choices.begin() + first, table.choices.begin() + end);
    row_first.push_back(std::ssize(choices));
    fewest_steps.push_back(table.fewest_steps[row] + (first - table.offsets[row]));
  }
  source.define("FMDP_ROWS", fewest_steps.size());
  source.words("fmdp_keys", keys);
  source.integers("fmdp_row_first", row_first);
  source.integers("fmdp_fewest_steps", fewest_steps);
  source.integers("fmdp_choices", choices);
}

}  // namespace

void write_c_actions(CSource& source, const ir::Model& model, std::span<const ir::Action> actions) {
  source.settings("fmdp_listed", actions, model.state_count);
  source.code(c_take);
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::DefaultPolicy& /*policy*/) {
  write_c_fallback(source, model);
  source.code(c_default_decision);
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::DecisionList& list) {
  write_c_fallback(source, model);
  write_c_actions(source, model, list.actions);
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

void write_c_decision(CSource& source, const ir::Model& model, const solver::TablePolicy& table) {
  const ir::StatePacker packer(model);
  write_c_fallback(source, model);
  write_c_actions(source, model, table.actions);
  write_c_fields(source, packer, table.ignored);
  write_c_rows(source, model, table, packer.words());
  source.code(c_table_decision);
}

}  // namespace fmdp::app
