// Section 7.1: the first rule whose condition holds decides. Every rule's action is legal where its
// condition holds. Where none holds, the policy does as DefaultPolicy does.
#pragma once

#include "solver/policy/traits.hpp"

namespace fmdp::solver {

struct DecisionList {
  struct Rule {
    std::vector<ir::Setting> condition;
    std::uint32_t action = 0;  // A position in `actions`.
    double bonus = 0;          // The paper's δ: the gain over the default action.
  };
  std::vector<ir::Action> actions;
  std::vector<Rule> rules;
  FactoredValue value;

  PolicyTraits traits() const { return {.name = "decision-list", .value = &value, .rules = rules.size()}; }
};

}  // namespace fmdp::solver
