// The values of actions for a policy that knows those of states, by listing the next states.
#pragma once

#include <functional>

#include "solver/agents/agent.hpp"
#include "solver/dynamics/dynamics.hpp"

namespace fmdp::solver {

class ListedValues {
 public:
  // The `ignored` state variables are 0 in every next state.
  ListedValues(const ir::Model& model, ir::Scope ignored, const ir::Budget& budget)
      : model_(model), ignored_(std::move(ignored)), budget_(budget) {}

  // An action has no value where one of its next states has none, or where those are too many.
  using ValueOf = std::function<std::optional<double>(const ir::State&, int steps_left)>;
  Agent::ActionValues operator()(const ir::State& state, int steps_left, std::span<const ir::Action> actions,
                                 const ValueOf& value_of);

 private:
  const ir::Model& model_;
  ir::Scope ignored_;
  ir::Budget budget_;
  std::optional<Dynamics> dynamics_;
};

}  // namespace fmdp::solver
