// A modeller's own policy in a file, in words and in C.
#include <fmt/core.h>

#include "app/library/c_export/parts.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/wording/policy_text.hpp"
#include "solver/agents/rule_agent.hpp"

namespace fmdp::app {
namespace {

// Mirrors the agent in solver/agents/rule_agent.cpp.
constexpr std::string_view c_rule_decision = R"c(
/* How many constraints the action breaks, or infinity if it sets too many variables. */
static inline double fmdp_count_broken(double *slots, const int *action) {
  int32_t i, used = 0;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) used += action[i] != fmdp_action_default[i];
  if (used > FMDP_CONCURRENCY) return FMDP_INFINITY;
  fmdp_apply(&fmdp_broken, slots, action);
  return slots[fmdp_broken_roots[0]];
}

/* Whether the result is legal. */
static inline int fmdp_follow_rule(const double *entries, double *slots, int is_strict, int *action) {
  FMDP_SCRATCH char is_tried[FMDP_ENTRY_COUNT + 1];
  int32_t i, best;
  for (i = 0; i < FMDP_ENTRY_COUNT; ++i) is_tried[i] = 0;
  for (i = 0; i != FMDP_SETTING_COUNT; ++i) {
    const double position = entries[fmdp_entries_roots[i]] - fmdp_action_lowest[fmdp_entry_variable[i]];
    if (!(position >= 0 && position < fmdp_entry_size[i] && position == fmdp_floor(position))) return 0;
    action[fmdp_entry_variable[i]] = (int)position;
  }
  for (;;) {
    double score = 0, allowed;
    for (i = FMDP_SETTING_COUNT, best = -1; i < FMDP_ENTRY_COUNT; ++i) {
      if (!is_tried[i] && entries[fmdp_entries_roots[i]] > score) score = entries[fmdp_entries_roots[best = i]];
    }
    if (best < 0) return fmdp_count_broken(slots, action) == 0;
    is_tried[best] = 1;
    if (action[fmdp_entry_variable[best]] == 1) continue;
    allowed = is_strict ? 0 : fmdp_count_broken(slots, action);
    action[fmdp_entry_variable[best]] = 1;
    score = fmdp_count_broken(slots, action);
    if (score > allowed || score > DBL_MAX) action[fmdp_entry_variable[best]] = 0;
  }
}

/* Where the rule's result is illegal, it leaves the default action. */
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  FMDP_SCRATCH double entries[FMDP_ENTRIES_SLOTS], slots[FMDP_BROKEN_SLOTS];
  int is_strict;
  (void)steps_left;
  fmdp_load(&fmdp_entries, entries, state);
  fmdp_load(&fmdp_broken, slots, state);
  for (is_strict = 1; is_strict >= 0 && !fmdp_follow_rule(entries, slots, is_strict, action); --is_strict) {
    fmdp_default_action(action);
  }
}
)c";

}  // namespace

void write_members(const solver::RulePolicy& policy, int /*version*/, SealingWriter& out) {
  out.key("kind").text(policy.traits().name);
  out.key("rule").whole(policy.rule);
}

void read_members(solver::RulePolicy& policy, const StoredPolicy& stored) {
  policy.rule = stored.field["rule"].below(stored.model.rules.size());
}

PolicyText word_kind(const ir::Model& model, const solver::RulePolicy& policy, std::size_t most_rows) {
  const ir::Rule& rule = model.rules[policy.rule];
  const std::string title = fmt::format("the model's own policy '{}'", ir::printable(rule.name));
  PolicyText text{
      .title = title, .introduction = "This is " + title + ".", .rows_are = PolicyText::Rows::rules};
  if (!rule.preferences.empty())
    text.introduction += " It takes the actions of positive score that are legal, the highest first.";
  for (const std::vector<ir::Rule::Entry>* entries : {&rule.settings, &rule.preferences}) {
    for (const auto& [id, expr] : *entries) {
      if (text.rows.size() == most_rows) break;
      const ir::Variable& variable = model.variable(id);
      const bool is_label = entries == &rule.settings && model.pool.is_constant(expr);
      const double position = model.pool.value(expr) - variable.domain.number(0);
      text.rows.push_back({(entries == &rule.settings ? "set " : "score of ") + variable.name,
                           is_label && position >= 0 && position < variable.domain.size
                               ? variable.domain.label(static_cast<ir::Value>(position))
                               : expression_text(model, model.pool, expr)});
    }
  }
  text.omitted = rule.settings.size() + rule.preferences.size() - text.rows.size();
  return text;
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::RulePolicy& policy,
                      const ir::Budget& budget) {
  const ir::Rule& rule = model.rules[policy.rule];
  const solver::RuleProgram program(model, rule, budget);
  std::vector<ir::ExprId> roots = program.entries;
  roots.push_back(program.broken);
  write_c_machine(source, model, program.pool, roots);
  std::size_t slots = write_c_program(source, model, program.pool, program.entries, "entries");
  slots += write_c_program(source, model, program.pool, {&program.broken, 1}, "broken");
  source.use_scratch(slots * sizeof(double) + program.entries.size());

  CSource::Integers variables, sizes;
  for (const std::vector<ir::Rule::Entry>* entries : {&rule.settings, &rule.preferences}) {
    for (const ir::Rule::Entry& entry : *entries) {
      variables.push_back(ir::index(entry.variable) - model.state_count);
      sizes.push_back(model.domain(entry.variable).size);
    }
  }
  source.integers("fmdp_entry_variable", variables);
  source.integers("fmdp_entry_size", sizes);
  source.define("FMDP_SETTING_COUNT", rule.settings.size());
  source.define("FMDP_ENTRY_COUNT", program.entries.size());
  source.define("FMDP_CONCURRENCY", model.concurrency ? *model.concurrency : model.action_count);
  source.code(c_rule_decision);
}

}  // namespace fmdp::app
