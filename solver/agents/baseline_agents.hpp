// The agents that need no solving.
#pragma once

#include <optional>

#include "ir/actions.hpp"
#include "solver/agents/agent.hpp"
#include "solver/dynamics/state_functions.hpp"

namespace fmdp::solver {

// Other agents fall back on it, so it prepares nothing until it is asked.
class DefaultAgent final : public Agent {
 public:
  DefaultAgent(const ir::Model& model, const ir::Budget& budget, DefaultPolicy policy = {})
      : model_(model), budget_(budget), policy_(policy) {}
  const ir::Action& act(const ir::State& state, int steps_left) override;

 private:
  const ir::Model& model_;
  ir::Budget budget_;
  DefaultPolicy policy_;
  std::optional<StateFunctions> may_do_nothing_;
  std::optional<ir::ActionSearch> search_;
  ir::Action action_;
};

}  // namespace fmdp::solver
