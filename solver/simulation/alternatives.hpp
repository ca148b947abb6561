// Why a policy acts as it does: what it makes of each action that it could take.
#pragma once

#include "solver/agents/agent.hpp"
#include "solver/dynamics/dynamics.hpp"

namespace fmdp::solver {

struct Alternative {
  ir::Action action;
  std::optional<double> value;           // The reward, plus the discounted mean of the next value.
  std::optional<double> standard_error;  // Set where that is estimated from episodes.
};

class Explainer {
 public:
  // `discount` is that of the policy's value function. The model and the policy must outlive this.
  Explainer(const ir::Model& model, const Policy& policy, double discount);

  // The best first, and of equals the chosen one. A policy that has no value for the state is played on from
  // each action, on common random numbers.
  std::vector<Alternative> alternatives(const ir::State& state, int steps_left, const ir::Action& chosen,
                                        std::size_t most);

 private:
  std::vector<ir::Action> candidates(const ir::State& state, const ir::Action& chosen);
  void play_out(const ir::State& state, int steps_left, std::vector<Alternative>& alternatives) const;

  const ir::Model& model_;
  const Policy& policy_;
  std::optional<Policy> lookahead_;  // For a sum of tables: the greedy policy of the same values.
  std::unique_ptr<Agent> agent_;
  Dynamics dynamics_;
};

}  // namespace fmdp::solver
