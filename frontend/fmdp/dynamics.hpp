// The paper's view of a model, a default and each action's overrides, lowered to one CPD per variable.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "frontend/fmdp/environment.hpp"

namespace fmdp::frontend::language {

struct Assignment {
  std::optional<ir::ExprId> action;  // The action's variable, or nothing for the default model.
  ir::ExprId distribution{};
  Location location;
};

class Dynamics {
 public:
  explicit Dynamics(Environment& environment) : environment_(environment) {}

  // `variable` is a next-state or random variable, or a state variable for its initial distribution. All of
  // one action's assignments come together.
  void assign(ir::VarId variable, const Assignment& assignment);

  // Defines the variables, and keeps actions that assign the same variable from being taken together.
  void lower();

 private:
  struct Assignments {
    std::optional<Assignment> by_default;
    std::vector<Assignment> by_actions;
  };

  void define(ir::VarId variable, const Assignments& assignments);
  Location place_to_blame(ir::VarId variable, const Assignments& assignments);

  Environment& environment_;
  std::map<ir::VarId, Assignments> assigned_;
};

}  // namespace fmdp::frontend::language
