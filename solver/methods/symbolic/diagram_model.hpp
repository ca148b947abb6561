// A model as decision diagrams in one order, with the states that can be reached.
#pragma once

#include <memory>

#include "solver/methods/symbolic/encoding.hpp"
#include "solver/methods/symbolic/transition.hpp"

namespace fmdp::solver {

// Its own nodes are frozen.
struct DiagramModel {
  DiagramModel(const Encoding& source, const StateOrder& order, const ir::Budget& budget);

  // A set that holds every state in which a decision can be due with so many steps left. What follows one of
  // them is in the set for a step fewer.
  dd::Node due(int steps_left);
  bool has_stages() const { return reached.size() > 1 || clock.has_value(); }  // Or `due` is always the same.
  double at_start(dd::Node function) { return store.value(start.value().expect(function)); }
  std::optional<double> mean_over_all_states(dd::Node values) const;  // Where it was solved for all.
  ir::Error dead_end_error();                                         // For a start that is doomed.

  const Encoding& encoding;
  std::vector<Coordinate> levels;
  std::vector<dd::Level> action_levels;
  std::optional<dd::Level> clock;
  dd::Store store;
  std::optional<Transition> step, start;
  dd::Node legal = dd::always;
  dd::Node faults = dd::never;  // Where a legal action meets an invalid distribution or reward.
  dd::Node state_reward = dd::zero;
  dd::Node action_reward = dd::zero;  // The rest; minus infinity where the action is illegal.
  // Entry d holds the states within d steps, and the last also serves for more.
  std::vector<dd::Node> reached{dd::always};
  std::vector<ir::Scope> false_groups;  // Those that are not one-hot. With any, the model is of no use.
  double rounding = 0;                  // Of one backup, relative to the numbers that it adds.
};

// With the groups that prove to be one-hot, and the reachable states where those are cheap to describe.
// Throws where a fault can be reached.
std::unique_ptr<DiagramModel> compile_diagrams(const Encoding& encoding, const ir::Budget& budget);

// Moves to an order in which `guide` is clearly smaller, if sifting finds one, and takes along the
// `functions` of the state. Otherwise it changes nothing.
bool improve_order(std::unique_ptr<DiagramModel>& model, dd::Node guide, std::span<dd::Node* const> functions,
                   const ir::Budget& budget);

}  // namespace fmdp::solver
