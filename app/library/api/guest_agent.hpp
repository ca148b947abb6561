// Playing a policy on a model other than its own, which has the same variables.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solver/agents/agent.hpp"

namespace fmdp::app {

// Variables and values go by their names, so their order and their defaults may differ.
class Guest {
 public:
  // Throws Fault::input, with the first difference that matters. All three must outlive this.
  Guest(const ir::Model& own, const solver::Policy& policy, const ir::Model& host);

  // It takes the host's states and gives the host's actions, but looks ahead by its own model.
  std::unique_ptr<solver::Agent> make_agent(const ir::Budget& budget) const;

 private:
  class Interpreter;

  struct Counterpart {
    ir::VarId variable{};  // The host's.
    // The own value of each of the host's, for a state; and the other way round for an action. Empty if
    // alike.
    std::vector<ir::Value> values;

    ir::Value translate(ir::Value value) const { return values.empty() ? value : values[value]; }
  };

  void match(std::size_t first, std::size_t host_first, std::size_t count,
             std::vector<Counterpart>& found) const;

  ir::Model own_;  // Under the host's objective.
  const solver::Policy& policy_;
  const ir::Model& host_;
  std::vector<Counterpart> states_, actions_;
  ir::Action idling_;  // What its own default action is to the host.
};

}  // namespace fmdp::app
