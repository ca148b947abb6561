// The state of kernels/climb.h, and the four operations that it asks for.
#pragma once

#include "solver/agents/greedy_program.hpp"

namespace fmdp::solver {

struct Climb {
  Climb(const ir::Model& model, const GreedyProgram& program);

  bool allows(std::int32_t variable, std::int32_t value) const {
    const std::int32_t rule = first_rule[variable];
    return rule >= 0 ? rules.outputs()[rule + value] != 0
                     : rule == GreedyProgram::any_value || value == usual[variable];
  }
  bool is_legal();
  double probe();
  void accept();
  std::span<const ir::Setting> settings();  // The changes.
  double mlp_term(const float* first_sums);

  const std::int32_t *size, *usual, *ordered, *first_rule, *group_start, *group_members, *listed_start,
      *listed_pairs;
  std::int32_t variables, groups, listed, concurrency;
  std::size_t first_action;
  bool has_joint_rule;
  std::vector<std::int32_t> action, changed, changed_to, chosen, best_value, ranked, marks, rival;
  std::vector<double> best_score, listed_score;
  std::int32_t count = 0, chosen_count = 0, ranked_count = 0, has_rival = 0;
  double score = 0;

  TableEvaluator effects, rules;
  std::size_t features;
  const double* weights = nullptr;  // Null for none, as is `mlp`.
  const Mlp* mlp = nullptr;
  double discount = 1;
  // A score is `gain` + `future`: the reward and the linear part, less those of the first action, and the
  // MLP's.
  struct Parts {
    double gain = 0, future = 0;
    std::vector<float> sums;  // Of the MLP's first layer.
  } held, probed;
  bool probe_has_sums = false;
  std::vector<ir::Setting> setting_list;
  std::vector<SparseEntry> inputs;
  Activations activations{};
  std::size_t mlp_runs = 0, mlp_inputs = 0;
};

}  // namespace fmdp::solver
