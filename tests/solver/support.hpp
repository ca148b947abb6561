#pragma once

#include <string>

#include "solver/agents/agent.hpp"
#include "solver/methods/method.hpp"
#include "solver/solve.hpp"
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

// NaN for what is unknown, so that every comparison with it fails.
inline double known(std::optional<double> number) { return number.value_or(NAN); }
inline double known(const solver::Bound& bound) { return bound.known() ? bound.value : NAN; }

}  // namespace fmdp::testing
