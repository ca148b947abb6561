// Plays a DecisionList.
#include <algorithm>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/agents/baseline_agents.hpp"
#include "solver/agents/kernels.hpp"

namespace fmdp::solver {

namespace {

class ListAgent final : public Agent {
 public:
  ListAgent(const ir::Model& model, const DecisionList& list, const ir::Budget& budget)
      : list_(list), kernel_(model, list), rules_(list.rules.size()), fallback_(model, budget) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    const std::int32_t action = kernel_.fmdp_list_action(state.data(), rules_);
    return action < 0 ? fallback_.act(state, steps_left) : list_.actions[action];
  }
  Decision decide(const ir::State& state, int steps_left) override {
    return {act(state, steps_left), value_at(list_.value, state)};
  }

 private:
  const DecisionList& list_;
  ListKernel kernel_;
  std::int32_t rules_;
  DefaultAgent fallback_;
};

}  // namespace

ListKernel::ListKernel(const ir::Model& model, const DecisionList& list) : fmdp_tests_start{0} {
  constexpr double most_entries_per_rule = 64;  // A sparser table would waste memory.
  const auto rules = static_cast<std::int32_t>(list.rules.size());
  struct Group {
    std::size_t rules = 0;
    std::int32_t start = -1;
  };
  std::map<ir::Scope, Group> groups;
  const auto group_of = [&](const DecisionList::Rule& rule) -> auto& {
    ir::Scope scope;
    for (const ir::Setting& test : rule.condition) scope.push_back(test.variable);
    return *groups.try_emplace(std::move(scope)).first;
  };
  for (const DecisionList::Rule& rule : list.rules) ++group_of(rule).second.rules;

  for (std::int32_t i = 0; i < rules; ++i) {
    const DecisionList::Rule& rule = list.rules[i];
    auto& [scope, group] = group_of(rule);
    fmdp_rule_action.push_back(rule.action);
    // A table over a repeated variable would be wrong.
    const bool ascending = std::ranges::adjacent_find(scope, std::greater_equal()) == scope.end();
    if (!ascending || ir::table_size(model, scope) > most_entries_per_rule * group.rules) {
      for (const auto& [id, value] : rule.condition)
        fmdp_tests.insert(fmdp_tests.end(), {static_cast<std::int32_t>(id), value});
      fmdp_tested_rule.push_back(i);
      fmdp_tests_start.push_back(fmdp_tests.size());
      continue;
    }
    std::int32_t entry = 0;
    std::int32_t stride = 1;
    for (const auto& [id, value] : rule.condition) {
      if (group.start < 0) fmdp_digits.insert(fmdp_digits.end(), {static_cast<std::int32_t>(id), stride});
      entry += value * std::exchange(stride, stride * model.domain(id).size);
    }
    if (group.start < 0) {
      group.start = fmdp_table_start.emplace_back(fmdp_tables.size());
      fmdp_earliest_rule.push_back(i);
      fmdp_digits_end.push_back(fmdp_digits.size());
      fmdp_tables.resize(fmdp_tables.size() + stride, rules);
    }
    fmdp_tables[group.start + entry] = std::min(fmdp_tables[group.start + entry], i);
  }
  fmdp_earliest_rule.push_back(rules);
  fmdp_tested_rule.push_back(rules);
  fmdp_rule_action.push_back(-1);
}

std::unique_ptr<Agent> agent_for(const ir::Model& model, const DecisionList& policy,
                                 const ir::Budget& budget) {
  return std::make_unique<ListAgent>(model, policy, budget);
}

}  // namespace fmdp::solver
