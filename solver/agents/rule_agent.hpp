// Plays a RulePolicy.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

// The expressions that a rule's decision reads. The C export prints the same.
struct RuleProgram {
  RuleProgram(const ir::Model& model, const ir::Rule& rule, const ir::Budget& budget);

  ir::ExprPool pool;
  std::vector<ir::ExprId> entries;  // Its settings, and then its scores.
  ir::ExprId broken{};              // How many constraints a state and an action break.
};

}  // namespace fmdp::solver
