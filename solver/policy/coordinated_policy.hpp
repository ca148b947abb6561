// Greedy for a factored value function, by eliminating action variables: joint actions are never listed.
#pragma once

#include "solver/policy/traits.hpp"

namespace fmdp::solver {

struct CoordinatedPolicy {
  FactoredValue value;
  double discount = 1;

  PolicyTraits traits() const {
    constexpr double per_action = 300;  // A small node of the elimination tree.
    return {.name = "coordinated", .value = &value, .cost = {.per_action = per_action}};
  }
};

}  // namespace fmdp::solver
