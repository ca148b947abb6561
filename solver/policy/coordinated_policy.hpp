// Greedy for a factored value function, by eliminating action variables: joint actions are never listed.
#pragma once

#include "solver/policy/traits.hpp"

namespace fmdp::solver {

struct CoordinatedPolicy {
  FactoredValue value;
  double discount = 1;

  PolicyTraits traits() const {
    return {.name = "coordinated", .value = &value, .cost = {.per_action = 300}};
  }
};

}  // namespace fmdp::solver
