// A sample of the decisions that a policy makes in its own episodes.
#pragma once

#include <map>

#include "app/library/data/data.hpp"
#include "app/library/explain/inputs.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::app {

// Numbers the distinct actions, in the order in which they come.
class ActionNumbers {
 public:
  std::uint32_t number(const ir::Action& action) {
    const auto [entry, is_new] = numbers_.try_emplace(action, actions_.size());
    if (is_new) actions_.push_back(action);
    return entry->second;
  }
  const std::vector<ir::Action>& actions() const { return actions_; }

 private:
  std::map<ir::Action, std::uint32_t> numbers_;
  std::vector<ir::Action> actions_;
};

struct Decisions {
  Examples examples;  // Over the model's Inputs, in random order. A label is a position in `actions`.
  std::vector<ir::Action> actions;
};

// Samples with different numbers have different episodes, which `simulate` never plays. There is at least one
// decision, or it throws.
Decisions sample_decisions(const PolicyData& policy, const solver::SimulationOptions& options,
                           std::size_t number);

// Where the episodes of that sample start.
constexpr std::size_t first_episode_of_sample(std::size_t number) { return (number + 1) << 44U; }

}  // namespace fmdp::app
