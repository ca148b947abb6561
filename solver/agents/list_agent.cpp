#include "solver/agents/list_agent.hpp"

#include <algorithm>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/agents/baseline_agents.hpp"

namespace fmdp::solver {
namespace {

class ListAgent final : public Agent {
 public:
  ListAgent(const ir::Model& model, const DecisionList& list, const ir::Budget& budget)
      : list_(list), fallback_(model, budget) {
    std::map<ir::Scope, std::vector<std::uint32_t>> rules_by_scope;
    std::vector<const ir::Scope*> in_order;
    for (std::uint32_t rule = 0; rule < list.rules.size(); ++rule) {
      const auto [entry, is_new] = rules_by_scope.try_emplace(scope_of(rule));
      entry->second.push_back(rule);
      if (is_new) in_order.push_back(&entry->first);
    }
    for (const ir::Scope* scope : in_order) add_group(model, *scope, rules_by_scope[*scope]);
    std::ranges::sort(untabled_);
  }

  const ir::Action& act(const ir::State& state, int steps_left) override {
    std::uint32_t first = no_rule;
    const Digit* digit = digits_.data();
    for (const Group& group : groups_) {
      if (group.earliest_rule > first) break;
      std::uint32_t entry = group.table;
      for (const Digit* end = digit + group.width; digit != end; ++digit) {
        entry += digit->stride * state[digit->variable];
      }
      first = std::min(first, tables_[entry]);
    }
    const auto holds = [&](const ir::Setting& test) { return state[ir::index(test.variable)] == test.value; };
    for (const std::uint32_t rule : untabled_) {
      if (rule > first) break;
      if (std::ranges::all_of(list_.rules[rule].condition, holds)) first = rule;
    }
    return first == no_rule ? fallback_.act(state, steps_left) : list_.actions[list_.rules[first].action];
  }

  std::optional<double> value(const ir::State& state, int /*steps_left*/) override {
    return value_at(list_.value, state);
  }

 private:
  static constexpr std::uint32_t no_rule = UINT32_MAX;
  struct Digit {
    std::uint32_t variable;
    std::uint32_t stride;
  };
  struct Group {
    std::uint32_t earliest_rule;
    std::uint32_t table;
    std::uint32_t width;
  };

  ir::Scope scope_of(std::uint32_t rule) const {
    ir::Scope scope;
    for (const ir::Setting& test : list_.rules[rule].condition) scope.push_back(test.variable);
    return scope;
  }

  void add_group(const ir::Model& model, const ir::Scope& scope, const std::vector<std::uint32_t>& rules) {
    // A sparse table would waste memory, and one over a repeated variable would be wrong.
    const bool ascending = std::ranges::adjacent_find(scope, std::greater_equal()) == scope.end();
    if (!ascending || ir::table_size(model, scope) > 64.0 * rules.size()) {
      untabled_.insert(untabled_.end(), rules.begin(), rules.end());
      return;
    }
    const Group group{rules.front(), static_cast<std::uint32_t>(tables_.size()),
                      static_cast<std::uint32_t>(scope.size())};
    const std::size_t first_digit = digits_.size();
    std::uint32_t size = 1;
    for (const ir::VarId id : scope) {
      digits_.push_back({static_cast<std::uint32_t>(ir::index(id)), size});
      size *= model.domain(id).size;
    }
    tables_.resize(tables_.size() + size, no_rule);
    for (const std::uint32_t rule : rules) {
      std::uint32_t entry = group.table;
      for (std::size_t i = 0; i < scope.size(); ++i) {
        entry += digits_[first_digit + i].stride * list_.rules[rule].condition[i].value;
      }
      tables_[entry] = std::min(tables_[entry], rule);
    }
    groups_.push_back(group);
  }

  const DecisionList& list_;
  DefaultAgent fallback_;
  std::vector<Group> groups_;  // By earliest rule.
  std::vector<Digit> digits_;
  std::vector<std::uint32_t> tables_;
  std::vector<std::uint32_t> untabled_;
};

}  // namespace

std::unique_ptr<Agent> make_list_agent(const ir::Model& model, const DecisionList& list,
                                       const ir::Budget& budget) {
  return std::make_unique<ListAgent>(model, list, budget);
}

}  // namespace fmdp::solver
