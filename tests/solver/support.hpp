#pragma once

#include <string>

#include "solver/agents/agent.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/models.hpp"

namespace fmdp::testing {

inline ir::Model ring_of(int machines) { return example_model("ring", {{"n", std::to_string(machines)}}); }

// By brute force. Throws if the policy ever picks an illegal action.
inline double true_return(const ir::Model& model, const solver::Policy& policy) {
  const auto agent = solver::make_agent(model, policy);
  return FlatModel(model).policy_return(
      [&](const ir::State& state, int left) { return agent->act(state, left); });
}

}  // namespace fmdp::testing
