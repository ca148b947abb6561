// Decision diagrams that give an action and a value for each state, and each number of steps left.
#pragma once

#include "solver/policy/traits.hpp"

namespace fmdp::solver {

// Functions of the state that share their nodes. An edge is twice the position of a node, or twice the number
// of a leaf plus 1. A node is a state variable, and then an edge to a leaf or an earlier node for each value.
struct StateDiagrams {
  std::vector<std::uint32_t> nodes;
  std::vector<std::uint32_t> roots;  // An edge for each function.

  static bool is_leaf(std::uint32_t edge) { return edge % 2 == 1; }
  ir::VarId variable(std::uint32_t edge) const { return ir::var_id(nodes[edge / 2]); }
  std::uint32_t child(std::uint32_t edge, ir::Value value) const { return nodes[edge / 2 + 1 + value]; }
};

// Root k of each is for k + 1 steps left, and the last also for more. Without a horizon there is only one.
struct DiagramPolicy {
  std::vector<ir::Action> actions;
  StateDiagrams choices;  // Positions in `actions`; or their count, where it does as DefaultPolicy does.
  // 1 in the states that it was solved for. In others it takes its choice if that is legal.
  StateDiagrams solved;
  StateDiagrams values;  // Positions in `numbers`; or their count, where the value was not kept.
  std::vector<double> numbers;
  double gain = 0;  // What each discounted step beyond the last root's adds to a value.
  int horizon = 0;  // That it was made for, or 0.

  PolicyTraits traits() const { return {.name = "diagram", .clock = PolicyTraits::Clock::needs_a_horizon}; }
};

}  // namespace fmdp::solver
