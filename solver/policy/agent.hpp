// An agent plays a policy. It holds scratch space, so each thread needs its own.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "ir/model.hpp"
#include "solver/policy/policy.hpp"

namespace fmdp::solver {

class Agent {
 public:
  virtual ~Agent() = default;

  // A legal action, valid until the next call. `steps_left` counts this step; 0 means unknown, which is
  // taken as the whole horizon. Throws Fault::input where the state has no legal action.
  virtual const ir::Action& act(const ir::State& state, int steps_left) = 0;

  // The fitted V(state), where the policy has one.
  virtual std::optional<double> value(const ir::State& /*state*/, int /*steps_left*/) { return std::nullopt; }

  // Restarts the agent's own randomness. Only the random policy has any.
  virtual void reseed(std::uint64_t /*seed*/) {}
};

// The model and the policy must outlive the agent.
std::unique_ptr<Agent> make_agent(const ir::Model& model, const Policy& policy);

}  // namespace fmdp::solver
