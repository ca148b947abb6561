// What a GreedyPolicy computes, apart from its weights. Threads share it, and the C export prints it.
#pragma once

#include "solver/agents/greedy.hpp"
#include "solver/dynamics/step_program.hpp"
#include "solver/dynamics/table_evaluator.hpp"

namespace fmdp::solver {

struct GreedyProgram {
  GreedyProgram(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& whole);

  StepProgram step;  // Until a terminal state. Its pool holds all the expressions here.
  // The expected features, and then the parts of the reward.
  std::vector<TableEvaluator::Block> effects;
  // These outputs, and then for some action variables whether each value meets the constraints on it alone.
  enum Rule { terminal_rule, joint_rule, first_value_rule };
  std::vector<TableEvaluator::Block> rules;
  bool one_action = false;  // No action moves two variables.

  // The arrays of kernels/climb.h. By action variable:
  std::vector<std::int32_t> size, usual, ordered;
  static constexpr std::int32_t any_value = -1, only_default = -2;
  std::vector<std::int32_t> first_rule;  // The output of its value 0, or one of those.
  std::vector<std::int32_t> group_start{0}, group_members;
  std::vector<std::int32_t> listed_start{0}, listed_pairs;

  ir::Budget budget;  // Of making tables, and of the searches for a first legal action.
};

}  // namespace fmdp::solver
