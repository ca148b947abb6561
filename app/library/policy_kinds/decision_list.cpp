// A decision list in a file, in words and in C.
#include <fmt/core.h>

#include "app/library/c_export/parts.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/policy_text.hpp"
#include "app/library/wording/rules_text.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_list_decision = R"c(
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  const int32_t listed = fmdp_list_action(state, FMDP_RULES);
  (void)steps_left;
  if (listed >= 0) fmdp_take_listed(listed, action);
  else FMDP_FALL_BACK(state, action);
}
)c";

}  // namespace

void write_members(const solver::DecisionList& list, int /*version*/, SealingWriter& out) {
  write_actions(list.actions, out);
  out.key("kind").text(list.traits().name);
  out.key("rules").array(list.rules, [&](const solver::DecisionList::Rule& rule) {
    out.object([&] {
      out.key("action").whole(rule.action);
      out.key("bonus").number(rule.bonus);
      out.key("when");
      write_settings(rule.condition, out);
    });
  });
  write_value(list.value, out);
}

void read_members(solver::DecisionList& list, const StoredPolicy& stored) {
  const Field& field = stored.field;
  const ir::Model& model = stored.model;
  list.actions = read_actions(field["actions"], model);
  list.rules = field["rules"].map([&](const Field& each) {
    return solver::DecisionList::Rule{read_settings(each["when"], model, ir::Role::state),
                                      static_cast<std::uint32_t>(each["action"].below(list.actions.size())),
                                      each["bonus"].number()};
  });
  list.value = read_factored_value(field["value"], model);
}

PolicyText word_kind(const ir::Model& model, const solver::DecisionList& list, std::size_t most_rows) {
  const std::string rules = counted(list.rules.size(), "rule");
  PolicyText text{
      .title = "a decision list of " + rules,
      .introduction = fmt::format("A decision list of {}. The first that applies decides.", rules),
      .rows_are = PolicyText::Rows::rules,
      .terms = largest_entries(model, list.value, most_rows)};
  add_list_rules(model, list, most_rows, text);
  if (text.rows.size() + text.omitted < list.rules.size())
    text.introduction += " These say the same in fewer lines.";
  if (list.rules.empty()) {
    text.introduction =
        fmt::format("A decision list with no rules. In every state: {}.", default_behaviour(model));
  } else if (!list.rules.back().condition.empty()) {
    text.conclusion = fmt::format("Otherwise: {}.", default_behaviour(model));
  }
  return text;
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::DecisionList& list,
                      const ir::Budget&) {
  write_c_fallback(source, model);
  source.actions("listed", model, list.actions);
  source.define("FMDP_RULES", list.rules.size());
  write_c_kernel(source, "list", solver::ListKernel(model, list).arrays());
  source.code(c_list_decision);
}

}  // namespace fmdp::app
