// The agents that need no solving.
#pragma once

#include <optional>
#include <vector>

#include "ir/actions.hpp"
#include "solver/agents/agent.hpp"
#include "solver/dynamics/state_functions.hpp"

namespace fmdp::solver {

// Other agents fall back on it, so it prepares nothing until it is asked.
class DefaultAgent final : public Agent {
 public:
  DefaultAgent(const ir::Model& model, const ir::Budget& budget) : model_(model), budget_(budget) {}
  const ir::Action& act(const ir::State& state, int steps_left) override;

 private:
  const ir::Model& model_;
  ir::Budget budget_;
  std::optional<StateFunctions> may_do_nothing_;
  std::optional<ir::ActionSearch> search_;
  ir::Action action_;
};

std::unique_ptr<Agent> make_noop_agent(const ir::Model& model, const ir::Budget& budget);
std::unique_ptr<Agent> make_random_agent(const ir::Model& model, const ir::Budget& budget);

// The error for a policy that does nothing where a constraint forbids that.
ir::Error illegal_noop_error(const ir::Model& model, const ir::State& state);

}  // namespace fmdp::solver
