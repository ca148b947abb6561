// What both ways of playing a GreedyPolicy share.
#pragma once

#include <optional>
#include <vector>

#include "solver/policy/greedy_policy.hpp"

namespace fmdp::solver {

struct Candidate {
  ir::Action action;
  double reward = 0;
  double score = 0;  // reward + discount * W.
};

struct Moves {
  // Every setting of an action variable to a value other than its default, unless idle or never legal.
  std::vector<ir::Setting> moves;
  // The joint actions where they are few. Each legal one is scored, and the first best wins. Otherwise the
  // choice climbs from the first legal action.
  std::optional<std::vector<ir::Action>> actions;
};
Moves list_moves(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& budget);

// The sum of the discount's powers over `steps`, as a policy's `reward_rate` counts them.
double discounted_steps_left(const ir::Model& model, double discount, int steps);

// The MLP's clock inputs and its bias, where `steps` remain. Without a horizon, only the bias.
void append_clock(const Mlp& mlp, const ir::Objective& objective, int steps,
                  std::vector<SparseEntry>& inputs);
}  // namespace fmdp::solver
