#include <algorithm>

#include "app/library/explain/tree_policy.hpp"
#include "solver/agents/particle_episodes.hpp"

namespace fmdp::app {
namespace {

class TreeAgent final : public solver::Agent {
 public:
  TreeAgent(const ir::Model& model, const TreePolicy& policy, const ir::Budget& budget)
      : inputs_(model), chooser_(model, policy, budget) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    return action_ = chooser_.choose(inputs_.read(state, steps_left), state);
  }

 private:
  Inputs inputs_;
  TreeChooser chooser_;
  ir::Action action_;
};

class TreeBeliefAgent final : public solver::ParticleAgent {
 public:
  TreeBeliefAgent(const ir::Model& model, const TreePolicy& policy, const ir::Budget& budget)
      : ParticleAgent(model, particles, false, budget),
        filter_(model, particles),
        inputs_(model),
        chooser_(model, policy, budget) {}

 private:
  static constexpr std::size_t particles = 256;

  ir::Action choose(const Situation& now, ir::Random& /*random*/) override {
    return chooser_.choose(inputs_.read(filter_.marginals(now.belief), now.steps_left), now.known);
  }
  std::vector<solver::ValuedAction> appraise(const Situation&, ir::Random&) override { return {}; }

  solver::ParticleFilter filter_;
  Inputs inputs_;
  TreeChooser chooser_;
};

}  // namespace

bool limits_actions(const ir::Model& model) {
  return !model.constraints.empty() ||
         (model.concurrency && static_cast<std::size_t>(*model.concurrency) < model.action_count);
}

void member_row(const TreePolicy::Part& part, std::size_t member, std::span<const ir::Value> inputs,
                std::vector<ir::Value>& row) {
  row.clear();
  for (const std::size_t input : part.members[member].inputs) row.push_back(inputs[input]);
  if (part.members.size() > 1) row.push_back(static_cast<ir::Value>(member));
}

ir::Action TreeChooser::choose(std::span<const ir::Value> inputs, const ir::State& state) {
  std::vector<std::pair<double, ir::Setting>> wishes;  // Shares are negated, so that the surest sort first.
  if (policy_.gate && policy_.gate->tree.leaf_of(inputs).label == 0) return menu_.first_legal(state);
  for (const TreePolicy::Part& part : policy_.parts) {
    if (part.members.empty()) {
      for (const ir::Setting& setting : policy_.actions[part.tree.leaf_of(inputs).label])
        wishes.emplace_back(0, setting);
    }
    for (std::size_t member = 0; member < part.members.size(); ++member) {
      member_row(part, member, inputs, row_);
      const DecisionTree::Node& leaf = part.tree.leaf_of(row_);
      const ir::Setting setting{part.members[member].variable, static_cast<ir::Value>(leaf.label)};
      if (setting.value != model_.variable(setting.variable).default_value)
        wishes.emplace_back(-leaf.share(), setting);
    }
  }
  ir::Action action;
  for (const auto& [order, setting] : wishes) ir::set_in_action(model_, action, setting);
  if (menu_.is_legal(state, action)) return action;

  action.clear();
  std::ranges::sort(wishes);
  for (const auto& [order, wish] : wishes) {
    const ir::Variable& variable = model_.variable(wish.variable);
    const ir::Value idle = variable.default_value;
    const ir::Value step = variable.domain.kind != ir::Domain::Kind::integer ? idle - wish.value
                           : wish.value < idle                               ? 1
                                                                             : -1;
    for (ir::Value value = wish.value;; value += step) {
      ir::set_in_action(model_, action, {wish.variable, value});
      if (value == idle || menu_.is_legal(state, action)) break;
    }
  }
  return action.empty() ? menu_.first_legal(state) : action;
}

void play_trees(const ir::Model& model, const TreePolicy& policy, solver::SimulationOptions& options) {
  options.make_agent = [&model, &policy, budget = options.budget] {
    return std::make_unique<TreeAgent>(model, policy, budget);
  };
  options.make_belief_agent = [&model, &policy, budget = options.budget] {
    return std::make_unique<TreeBeliefAgent>(model, policy, budget);
  };
}

}  // namespace fmdp::app
