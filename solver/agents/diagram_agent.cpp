// Plays a DiagramPolicy.
#include <algorithm>

#include "ir/step_errors.hpp"
#include "solver/agents/baseline_agents.hpp"
#include "solver/agents/kernels.hpp"
#include "solver/agents/listed_values.hpp"

namespace fmdp::solver {
namespace {

class DiagramAgent final : public Agent {
 public:
  DiagramAgent(const ir::Model& model, const DiagramPolicy& policy, const ir::Budget& budget)
      : model_(model), policy_(policy), fallback_(model, budget), look_ahead_(model, {}, budget) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    const std::uint32_t choice = leaf_of(policy_.choices, state, steps_left);
    const bool is_legal = choice < policy_.actions.size() &&
                          (model_.constraints.empty() || leaf_of(policy_.solved, state, steps_left) == 1 ||
                           ir::broken_constraint(model_, state, policy_.actions[choice]) == nullptr);
    return is_legal ? policy_.actions[choice] : fallback_.act(state, steps_left);
  }

  Decision decide(const ir::State& state, int steps_left) override {
    return {act(state, steps_left), value_of(state, steps_left), !is_solved(state, steps_left)};
  }

  ActionValues action_values(const ir::State& state, int steps_left,
                             std::span<const ir::Action> actions) override {
    return look_ahead_(state, steps_left, actions,
                       [this](const ir::State& next, int left) { return value_of(next, left); });
  }

 private:
  int counted(int steps_left) const {
    return steps_left > 0 ? std::min(steps_left, policy_.horizon) : policy_.horizon;
  }

  std::uint32_t leaf_of(const StateDiagrams& diagrams, const ir::State& state, int steps_left) const {
    const std::size_t stage = std::clamp<std::size_t>(counted(steps_left), 1, diagrams.roots.size());
    return DiagramKernel{diagrams.nodes.data()}.fmdp_find_leaf(diagrams.roots[stage - 1], state.data());
  }

  bool is_solved(const ir::State& state, int steps_left) const {
    return (policy_.horizon == 0 || steps_left <= policy_.horizon) &&
           leaf_of(policy_.solved, state, steps_left) == 1 &&
           leaf_of(policy_.choices, state, steps_left) < policy_.actions.size();
  }

  std::optional<double> value_of(const ir::State& state, int steps_left) const {
    const std::uint32_t leaf = leaf_of(policy_.values, state, steps_left);
    if (leaf == policy_.numbers.size() || !is_solved(state, steps_left)) return std::nullopt;
    const double beyond = counted(steps_left) - static_cast<double>(policy_.values.roots.size());
    const ir::Objective& objective = model_.objective;
    return policy_.numbers[leaf] +
           (beyond > 0 ? objective.discount * objective.discounted_steps(beyond) * policy_.gain : 0);
  }

  const ir::Model& model_;
  const DiagramPolicy& policy_;
  DefaultAgent fallback_;
  ListedValues look_ahead_;
};

}  // namespace

std::unique_ptr<Agent> agent_for(const ir::Model& model, const DiagramPolicy& policy,
                                 const ir::Budget& budget) {
  return std::make_unique<DiagramAgent>(model, policy, budget);
}

}  // namespace fmdp::solver
