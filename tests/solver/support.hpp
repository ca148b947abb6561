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

// The same where a policy need not act in the states that it never comes to, some of which have no action.
inline double return_on_path(const FlatModel& flat, const ir::Model& model, const solver::Policy& policy) {
  const auto agent = solver::make_agent(model, policy);
  const ir::Objective& objective = model.objective;
  FlatModel::Vector chances = flat.start;
  double sum = 0, weight = 1;
  for (int step = 0; step != objective.horizon && weight > 1e-14; ++step, weight *= objective.discount) {
    FlatModel::Vector next(chances.size());
    for (std::size_t state = 0; state < chances.size(); ++state) {
      if (chances[state] == 0) continue;
      const FlatModel::Choice& choice =
          flat.choice(state, agent->act(flat.states[state], objective.steps_left(step)));
      sum += weight * chances[state] * choice.reward;
      for (std::size_t to = 0; to < next.size(); ++to) next[to] += chances[state] * choice.next[to];
    }
    chances = std::move(next);
  }
  return sum;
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
