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

  struct Decision {
    const ir::Action& action;
    std::optional<double> value;
    bool fallback = false;  // A table had no answer, so the action may not be optimal.
  };
  // Both, for less work where one search gives the two.
  virtual Decision decide(const ir::State& state, int steps_left) {
    const std::optional<double> fitted = value(state, steps_left);
    return {act(state, steps_left), fitted};
  }

  // Restarts the agent's own randomness. Only the random policy has any.
  virtual void reseed(std::uint64_t /*seed*/) {}
};

// The model and the policy must outlive the agent. Once the budget runs out, making it and a long search for
// a legal action throw.
std::unique_ptr<Agent> make_agent(const ir::Model& model, const Policy& policy,
                                  const ir::Budget& budget = {});

}  // namespace fmdp::solver
