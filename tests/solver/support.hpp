#pragma once

#include <array>
#include <set>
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

inline const std::array factored_methods{solver::pi_method().solve, solver::maxnorm_method().solve,
                                         solver::alp_method().solve};

// NaN for what is unknown, so that every comparison with it fails.
inline double known(std::optional<double> number) { return number.value_or(NAN); }
inline double known(const solver::Bound& bound) { return bound.known() ? bound.value : NAN; }

// The prize is three steps away, and each of them costs.
constexpr const char* corridor = R"(
  state at(i: 0..3): bool = i == 0;
  action go { at'(0) = false; at'(3) = at(2) or at(3); for i in 1..2: at'(i) = at(i - 1); cost 1; }
  reward 10 * at(3); horizon 5; discount 1;)";

}  // namespace fmdp::testing
