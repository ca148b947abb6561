#include "solver/agents/coordinated_agent.hpp"

#include <algorithm>

#include "ir/step.hpp"
#include "solver/basis/width.hpp"
#include "solver/cost_network/factored_q.hpp"

namespace fmdp::solver {
namespace {

// For each way to set the variables that a node eliminates, what that means in the model.
std::vector<ir::Action> settings_of_node(const ir::Model& model, const FactoredQ& q,
                                         const EliminationTree::Node& node) {
  std::vector<ir::Action> settings(node.entries / node.message_entries);
  for (std::size_t choice = 0; choice < settings.size(); ++choice) {
    std::size_t rest = choice;
    for (std::size_t i = node.separator; i < node.variables.size(); ++i) {
      const ir::VarId variable = node.variables[i];
      const auto value = static_cast<ir::Value>(rest % node.sizes[i]);
      rest /= node.sizes[i];
      if (!q.listed.empty()) {
        settings[choice] = q.listed[value];
      } else if (model.is_action(variable) && value != model.variable(variable).default_value) {
        settings[choice].push_back({variable, value});
      }
    }
  }
  return settings;
}

// State variables come first in a scope, and so vary fastest.
CoordinationPlan::Term coordination_term(Factor factor, std::size_t state_variables,
                                         const IndexMap& index_map) {
  CoordinationPlan::Term term{{}, index_map.positions(), std::move(factor.table)};
  std::uint32_t stride = 1;
  for (std::size_t i = 0; i < state_variables; ++i) {
    term.reads.push_back({static_cast<std::uint32_t>(ir::index(factor.scope[i])), stride});
    stride *= factor.sizes[i];
  }
  for (std::uint32_t& offset : term.offsets) offset *= stride;
  return term;
}

// Without a say from Q, an action variable keeps its default.
void prefer_defaults(const ir::Model& model, const FactoredQ& q, FactoredValue& factors) {
  if (!q.listed.empty()) return;
  double largest = std::numeric_limits<double>::min();
  for (const Factor& factor : factors) {
    for (const double entry : factor.table) largest = std::max(largest, std::abs(entry));
  }
  for (const ir::VarId variable : q.ordering.variables) {
    if (!model.is_action(variable)) continue;
    Factor& nudge = factors.emplace_back(constant_factor({variable}, q.sizes, -1e-12 * largest));
    nudge.table[model.variable(variable).default_value] = 0;
  }
}

class CoordinatedAgent final : public Agent {
 public:
  CoordinatedAgent(const ir::Model& model, const CoordinatedPolicy& policy, const ir::Budget& budget)
      : model_(model),
        policy_(policy),
        plan_(plan_coordination(model, policy, budget)),
        taken_(plan_.steps.size()) {
    for (const CoordinationPlan::Step& step : plan_.steps) {
      starts_.push_back(messages_.size());
      messages_.resize(messages_.size() + step.message_entries);
      table_.resize(std::max(table_.size(), step.entries));
    }
    chosen_.resize(messages_.size());
  }

  const ir::Action& act(const ir::State& state, int /*steps_left*/) override {
    for (std::size_t i = 0; i < plan_.steps.size(); ++i) eliminate(i, state);
    if (messages_.back() == impossible) throw ir::no_legal_action_error(model_, state);
    action_.clear();
    for (std::size_t i = plan_.steps.size() - 1; i-- > 0;) {
      const CoordinationPlan::Step& step = plan_.steps[i];
      const std::size_t message = step.from_parent[taken_[step.parent]];
      const std::size_t choice = chosen_[starts_[i] + message];
      taken_[i] = choice * step.message_entries + message;
      for (const ir::Setting& setting : step.settings[choice]) action_.push_back(setting);
    }
    std::ranges::sort(action_);
    return action_;
  }

  std::optional<double> value(const ir::State& state, int /*steps_left*/) override {
    return value_at(policy_.value, state);
  }

 private:
  void eliminate(std::size_t position, const ir::State& state) {
    const CoordinationPlan::Step& step = plan_.steps[position];
    double* table = table_.data();
    std::fill_n(table, step.entries, 0.0);
    for (const CoordinationPlan::Term& term : step.terms) {
      const double* values = term.table.data();
      for (const auto& [variable, stride] : term.reads) values += std::size_t{stride} * state[variable];
      for (std::size_t e = 0; e < step.entries; ++e) table[e] += values[term.offsets[e]];
    }
    for (const std::size_t child : step.children) {
      const double* message = &messages_[starts_[child]];
      const std::uint32_t* offsets = plan_.steps[child].from_parent.data();
      for (std::size_t e = 0; e < step.entries; ++e) table[e] += message[offsets[e]];
    }
    for (std::size_t m = 0; m < step.message_entries; ++m) {
      double best = table[m];
      std::size_t best_choice = 0;
      for (std::size_t choice = 1; choice < step.settings.size(); ++choice) {
        const double entry = table[choice * step.message_entries + m];
        best_choice = entry > best ? choice : best_choice;
        best = std::max(best, entry);
      }
      messages_[starts_[position] + m] = best;
      chosen_[starts_[position] + m] = best_choice;
    }
  }

  const ir::Model& model_;
  const CoordinatedPolicy& policy_;
  CoordinationPlan plan_;
  std::vector<std::size_t> starts_;  // Of each step's message.
  std::vector<double> messages_;
  std::vector<std::size_t> chosen_;  // For each entry of a message, a position in its step's settings.
  std::vector<std::size_t> taken_;   // An entry per step.
  std::vector<double> table_;
  ir::Action action_;
};

}  // namespace

CoordinationPlan plan_coordination(const ir::Model& model, const CoordinatedPolicy& policy,
                                   const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  std::vector<ExprTerm> backup = tabulator.backup(basis_of(policy.value));
  std::erase_if(backup, [&](const ExprTerm& term) { return without_state(model, term.scope).empty(); });
  const FactoredQ q = make_factored_q(tabulator, backup, {{}, most_table_entries, true});
  if (q.ignored) throw too_wide(model, *q.ignored, "the greedy step");
  require_narrow(model, q.ordering, most_table_entries, "the greedy step", budget);

  FactoredValue factors = weighted_sum(q.backup, {1, 0, policy.discount});
  std::erase_if(factors, [&](const Factor& factor) { return without_state(model, factor.scope).empty(); });
  prefer_defaults(model, q, factors);
  factors.insert(factors.end(), q.conditions.begin(), q.conditions.end());
  factors = merge_factors(std::move(factors));
  std::vector<ir::Scope> scopes;
  for (const Factor& factor : factors) scopes.push_back(without_state(model, factor.scope));
  const EliminationTree tree(scopes, q.sizes, q.ordering);

  CoordinationPlan plan;
  for (const EliminationTree::Node& node : tree.nodes()) {
    plan.steps.push_back({node.entries,
                          node.message_entries,
                          {},
                          node.children,
                          node.parent,
                          node.from_parent.positions(),
                          settings_of_node(model, q, node)});
  }
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const EliminationTree::Placement placement = tree.place(scopes[i]);
    const std::size_t state_variables = factors[i].scope.size() - scopes[i].size();
    plan.steps[placement.node].terms.push_back(
        coordination_term(std::move(factors[i]), state_variables, placement.index_map));
  }
  return plan;
}

std::unique_ptr<Agent> make_coordinated_agent(const ir::Model& model, const CoordinatedPolicy& policy,
                                              const ir::Budget& budget) {
  return std::make_unique<CoordinatedAgent>(model, policy, budget);
}

}  // namespace fmdp::solver
