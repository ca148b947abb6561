// Plays a CoordinatedPolicy: given the state, variable elimination finds the best legal action.
#include "solver/agents/kernels.hpp"

#include <algorithm>
#include <map>

#include "ir/step_errors.hpp"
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

// Without a say from Q, an action variable keeps its default.
void prefer_defaults(const ir::Model& model, const FactoredQ& q, FactoredValue& factors) {
  if (!q.listed.empty()) return;
  double largest = std::numeric_limits<double>::min();
  for (const Factor& factor : factors) {
    for (const double entry : factor.table) largest = std::max(largest, std::abs(entry));
  }
  for (const ir::VarId variable : q.ordering.variables) {
    if (!model.is_action(variable)) continue;
    constexpr double nudge_share = 1e-12;  // Above rounding, and below any real difference.
    Factor& nudge = factors.emplace_back(constant_factor({variable}, q.sizes, -nudge_share * largest));
    nudge.table[model.variable(variable).default_value] = 0;
  }
}

class CoordinatedAgent final : public Agent {
 public:
  CoordinatedAgent(const ir::Model& model, const CoordinatedPolicy& policy, const ir::Budget& budget)
      : model_(model),
        policy_(policy),
        kernel_(model, policy, budget),
        table_(std::ranges::max(kernel_.fmdp_entries)),
        messages_(kernel_.fmdp_first_message.back()),
        chosen_(messages_.size()),
        taken_(kernel_.fmdp_entries.size()),
        listed_(taken_.size() - 1) {}

  const ir::Action& act(const ir::State& state, int /*steps_left*/) override {
    if (!kernel_.fmdp_coordinate(state.data(), taken_.size(), table_.data(), messages_.data(), chosen_.data(),
                                 taken_.data(), listed_.data()))
      throw ir::no_legal_action_error(model_, state);
    action_.clear();
    for (const std::int32_t listed : listed_)
      std::ranges::copy(kernel_.settings[listed], std::back_inserter(action_));
    std::ranges::sort(action_);
    return action_;
  }
  Decision decide(const ir::State& state, int steps_left) override {
    return {act(state, steps_left), value_at(policy_.value, state)};
  }

 private:
  const ir::Model& model_;
  const CoordinatedPolicy& policy_;
  CoordinationKernel kernel_;
  std::vector<double> table_, messages_;
  std::vector<std::int32_t> chosen_, taken_, listed_;
  ir::Action action_;
};

}  // namespace

CoordinationKernel::CoordinationKernel(const ir::Model& model, const CoordinatedPolicy& policy,
                                       const ir::Budget& budget)
    : fmdp_first_message{0}, fmdp_first_child{0}, fmdp_first_term{0}, fmdp_first_read{0} {
  Tabulator tabulator(model, budget);
  std::vector<ExprTerm> backup = tabulator.backup(as_basis(policy.value));
  std::erase_if(backup, [&](const ExprTerm& term) { return without_state(model, term.scope).empty(); });
  const FactoredQ q = make_factored_q(tabulator, backup, {{}, most_table_entries, true});
  if (q.ignored) throw too_wide(model, *q.ignored, "the greedy step");
  require_narrow(model, q.ordering, most_table_entries, "the greedy step", budget);

  FactoredValue factors = weighted_sum(q.backup, {1, 0, policy.discount});
  std::erase_if(factors, [&](const Factor& factor) { return without_state(model, factor.scope).empty(); });
  prefer_defaults(model, q, factors);
  factors.insert(factors.end(), q.conditions.begin(), q.conditions.end());
  factors = merge_factors(std::move(factors));
  std::vector<ir::Scope> scopes = scopes_of(factors);
  for (ir::Scope& scope : scopes) scope = without_state(model, scope);
  const EliminationTree tree(scopes, q.sizes, q.ordering);

  std::vector<std::vector<std::size_t>> factors_at(tree.nodes().size());
  for (std::size_t i = 0; i < factors.size(); ++i) factors_at[tree.home_of(scopes[i])].push_back(i);

  // Alike parts of a model have the same offsets, which are stored once.
  std::map<std::vector<std::uint32_t>, std::int32_t> placed;
  const auto place = [&](const IndexMap& index_map, std::uint32_t stride) {
    std::vector<std::uint32_t> offsets = index_map.positions();
    for (std::uint32_t& offset : offsets) offset *= stride;
    const auto [entry, is_new] = placed.try_emplace(offsets, fmdp_offsets.size());
    if (is_new) fmdp_offsets.insert(fmdp_offsets.end(), offsets.begin(), offsets.end());
    return entry->second;
  };
  for (const EliminationTree::Node& node : tree.nodes()) {
    for (const std::size_t i : factors_at[fmdp_entries.size()]) {
      // State variables come first in a scope, and so vary fastest.
      std::uint32_t stride = 1;
      for (std::size_t k = 0; k + scopes[i].size() < factors[i].scope.size();
           stride *= factors[i].sizes[k++]) {
        fmdp_read_variable.push_back(ir::index(factors[i].scope[k]));
        fmdp_read_stride.push_back(stride);
      }
      fmdp_first_read.push_back(fmdp_read_stride.size());
      fmdp_term_offsets.push_back(place(tree.place(scopes[i]).index_map, stride));
      fmdp_term_values.push_back(fmdp_values.size());
      fmdp_values.insert(fmdp_values.end(), factors[i].table.begin(), factors[i].table.end());
    }
    fmdp_first_term.push_back(fmdp_term_values.size());
    fmdp_children.insert(fmdp_children.end(), node.children.begin(), node.children.end());
    fmdp_first_child.push_back(fmdp_children.size());
    fmdp_entries.push_back(node.entries);
    fmdp_parent.push_back(node.parent);
    fmdp_from_parent.push_back(place(node.from_parent, 1));
    fmdp_first_message.push_back(fmdp_first_message.back() + node.message_entries);
    fmdp_first_listed.push_back(settings.size());
    std::ranges::move(settings_of_node(model, q, node), std::back_inserter(settings));
  }
}

std::unique_ptr<Agent> agent_for(const ir::Model& model, const CoordinatedPolicy& policy,
                                 const ir::Budget& budget) {
  return std::make_unique<CoordinatedAgent>(model, policy, budget);
}

}  // namespace fmdp::solver
