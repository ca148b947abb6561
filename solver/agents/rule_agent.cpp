#include "solver/agents/rule_agent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "ir/step_errors.hpp"
#include "solver/agents/agent.hpp"
#include "solver/dynamics/state_functions.hpp"

namespace fmdp::solver {
namespace {

class RuleAgent final : public Agent {
 public:
  RuleAgent(const ir::Model& model, const ir::Rule& rule, const RuleProgram& program)
      : model_(model),
        rule_(rule),
        entries_(model, program.pool, program.entries),
        broken_(program.pool, {&program.broken, 1}) {
    for (std::size_t i = 0; i < model.action_count; ++i)
      hold({model.action_variable(i), model.variable(model.action_variable(i)).default_value});
  }

  const ir::Action& act(const ir::State& state, int /*steps_left*/) override {
    entries_.set_state(state);
    for (std::size_t i = 0; i < state.size(); ++i)
      broken_.set(ir::var_id(i), model_.variables[i].domain.number(state[i]));
    rank_preferences();
    // Where several must be taken together, none is legal alone. Any then goes that breaks nothing more.
    for (const bool is_strict : {true, false}) {
      make_settings(state);
      for (const auto& [order, variable] : ranked_) try_to_take(variable, is_strict);
      if (is_legal(0)) break;
    }
    if (!is_legal(0)) throw illegal_result(state);
    return action_;
  }

 private:
  void hold(ir::Setting setting) {
    broken_.set(setting.variable, model_.domain(setting.variable).number(setting.value));
    ir::set_in_action(model_, action_, setting);
  }

  double count_broken() {
    broken_.update();
    broken_.commit();
    return broken_.output(0);
  }

  bool is_legal(double allowed) {
    return std::ssize(action_) <= model_.concurrency.value_or(INT_MAX) && count_broken() <= allowed;
  }

  void rank_preferences() {
    ranked_.clear();
    for (std::size_t i = 0; i < rule_.preferences.size(); ++i) {
      const double score = entries_[rule_.settings.size() + i];
      if (score > 0) ranked_.emplace_back(-score, rule_.preferences[i].variable);
    }
    std::ranges::sort(ranked_);
  }

  void make_settings(const ir::State& state) {
    for (const ir::Setting& old : std::exchange(action_, {}))
      hold({old.variable, model_.variable(old.variable).default_value});
    for (std::size_t i = 0; i < rule_.settings.size(); ++i) {
      const ir::Variable& variable = model_.variable(rule_.settings[i].variable);
      const double position = entries_[i] - variable.domain.number(0);
      if (!(position >= 0 && position < variable.domain.size && position == std::floor(position))) {
        throw ir::Error(
            ir::Fault::input, "illegal-action",
            fmt::format("the policy '{}' sets {} to {}, which is not one of its values, in the state {}",
                        rule_.name, variable.name, entries_[i], ir::describe_state(model_, state)),
            rule_.origin);
      }
      if (position != variable.default_value)
        hold({rule_.settings[i].variable, static_cast<ir::Value>(position)});
    }
  }

  void try_to_take(ir::VarId variable, bool is_strict) {
    const auto set = std::ranges::find(action_, variable, &ir::Setting::variable);
    if ((set != action_.end() ? set->value : model_.variable(variable).default_value) == 1) return;
    const double allowed = is_strict ? 0 : count_broken();
    hold({variable, 1});
    if (!is_legal(allowed)) hold({variable, 0});
  }

  ir::Error illegal_result(const ir::State& state) const {
    ir::Diagnostic fault{
        ir::Severity::error, "illegal-action",
        fmt::format("the policy '{}' chooses {}, which is illegal in the state {}", rule_.name,
                    ir::describe_action(model_, action_), ir::describe_state(model_, state)),
        rule_.origin};
    if (const ir::Term* broken = ir::broken_constraint(model_, state, action_)) {
      fault.notes.push_back({"it breaks this constraint", broken->origin});
    } else {
      fault.notes.push_back({fmt::format("the concurrency is {}", model_.concurrency.value_or(0))});
    }
    return {ir::Fault::input, {std::move(fault)}};
  }

  const ir::Model& model_;
  const ir::Rule& rule_;
  StateFunctions entries_;
  ir::IncrementalEvaluator<double> broken_;
  std::vector<std::pair<double, ir::VarId>> ranked_;  // Scores are negated, so that the best sort first.
  ir::Action action_;
};

}  // namespace

RuleProgram::RuleProgram(const ir::Model& model, const ir::Rule& rule, const ir::Budget& budget)
    : pool(model.working_pool(budget, "preparing a policy")) {
  for (const std::vector<ir::Rule::Entry>* list : {&rule.settings, &rule.preferences}) {
    for (const ir::Rule::Entry& entry : *list) entries.push_back(entry.expr);
  }
  std::vector<ir::ExprId> faults;
  faults.reserve(model.constraints.size());
  for (const ir::Term& constraint : model.constraints) faults.push_back(pool.logical_not(constraint.expr));
  broken = pool.make(ir::Op::add, std::move(faults));
}

std::unique_ptr<Agent> agent_for(const ir::Model& model, const RulePolicy& policy, const ir::Budget& budget) {
  const ir::Rule& rule = model.rules.at(policy.rule);
  return std::make_unique<RuleAgent>(model, rule, RuleProgram(model, rule, budget));
}

}  // namespace fmdp::solver
