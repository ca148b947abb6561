// An action and a value for each of some states, and under a horizon for each number of steps left.
#pragma once

#include "solver/policy/greedy_policy.hpp"

namespace fmdp::solver {

struct TablePolicy {
  ir::Scope ignored;  // State variables that cannot matter. They are packed as value 0.
  std::vector<ir::Action> actions;
  std::vector<std::uint64_t> states;  // Packed by ir::StatePacker, in ascending order of their words.
  std::vector<std::uint32_t> rows;    // By state. States with the same choices and values share a row.
  // Row i owns entries offsets[i] to offsets[i + 1], which ascend in `steps`. It has an answer from its first
  // entry's steps to its last's. Between two entries the earlier choice holds, and the value is linear in the
  // discounted number of steps. Without a horizon a row owns one entry, for 0 steps.
  std::vector<std::uint32_t> offsets;
  std::vector<std::uint32_t> steps;
  std::vector<std::uint32_t> choices;  // Positions in `actions`.
  std::vector<double> values;
  int horizon = 0;  // That it was made for, or 0.
  // Decides where the table has no answer. Without it, a state's nearest entry does, or else DefaultPolicy.
  std::optional<GreedyPolicy> fallback;
  std::vector<Context> contexts;  // More variables are packed as 0 in these. They have no idle actions.

  std::size_t row_count() const { return offsets.size() - 1; }
  PolicyTraits traits() const { return {.name = "table", .clock = PolicyTraits::Clock::needs_a_horizon}; }
};

// Whether `count` distinct states are all there are, apart from the `ignored` variables, in ascending order.
bool covers_all_states(const ir::Model& model, const ir::Scope& ignored, std::size_t count);
// Whether it has an answer for every state of the model, with any number of steps left.
bool answers_everywhere(const ir::Model& model, const TablePolicy& table);

}  // namespace fmdp::solver
