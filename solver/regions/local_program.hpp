// A step or a start, of which a region plays only the draws that its variables need.
#pragma once

#include <unordered_map>

#include "solver/dynamics/step_program.hpp"

namespace fmdp::solver {

class LocalProgram : public StepProgram {
 public:
  LocalProgram() = default;
  explicit LocalProgram(StepProgram program);

  // Those that set these state variables, and those that they read, in order.
  std::vector<const Draw*> draws_for(const ir::Scope& variables) const;

 private:
  std::unordered_map<ir::VarId, std::size_t> setting_, drawing_;  // By state variable, and by drawn variable.
};

}  // namespace fmdp::solver
