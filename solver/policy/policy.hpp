// Policies are plain data, so that they can be saved, shown and exported. An Agent plays one.
#pragma once

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "ir/model.hpp"
#include "solver/factor/factor.hpp"

namespace fmdp::solver {

// Section 7.1: the first rule whose condition holds decides. Every rule's action is legal where its
// condition holds. Where none holds, the policy does as DefaultPolicy does.
struct DecisionList {
  struct Rule {
    std::vector<ir::Setting> condition;
    std::uint32_t action = 0;  // A position in `actions`.
    double bonus = 0;          // The paper's δ: the gain over the default action.
  };
  std::vector<ir::Action> actions;
  std::vector<Rule> rules;
  FactoredValue value;
};

// Greedy for a factored value function, by eliminating action variables: joint actions are never listed.
struct CoordinatedPolicy {
  FactoredValue value;
  double discount = 1;
};

// Two rectified layers over the expected next features and two clock inputs; see greedy/network.hpp.
struct Mlp {
  static constexpr std::size_t clock_inputs = 2;
  static constexpr std::size_t second_width = 32;
  std::size_t width = 0;  // Of the first layer: a multiple of 32, or 0 for no network.
  // The return is scale * output, plus reward_rate for each discounted step that is left.
  double scale = 1;
  double reward_rate = 0;
  std::vector<float> parameters;

  static std::size_t parameter_count(std::size_t features, std::size_t width) {
    return (features + clock_inputs + 1) * width + (width + 2) * second_width + 1;
  }
};

// Maximises reward + discount * W(E[features of the next state]), where W is linear in `weights`, or is the
// network where there is one. With `search_work` it looks further ahead, with W at the leaves.
struct GreedyPolicy {
  ir::ExprPool pool;
  std::vector<ir::ExprId> features;  // Functions of the state, in `pool`.
  std::vector<double> weights;       // One per feature, or none beside a network.
  Mlp mlp;
  ir::Scope idle_actions;  // Action variables that never help, and stay at their default.
  double discount = 1;
  std::uint32_t search_work = 0;  // The states that one decision may expand.
};

// An action and a value for each of some states, and under a horizon for each number of steps left.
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

  std::size_t row_count() const { return offsets.size() - 1; }
};

// Does nothing where that is legal, and otherwise takes the first legal action.
struct DefaultPolicy {};

// Does nothing, and fails where that is illegal. It serves only to simulate.
struct NoopPolicy {};

// Draws a legal action. `auto` returns it where all that it found did worse.
struct RandomPolicy {};

using Policy = std::variant<DefaultPolicy, DecisionList, CoordinatedPolicy, TablePolicy, GreedyPolicy,
                            NoopPolicy, RandomPolicy>;

// The fitted value function of a factored method's policy; null for other policies.
inline const FactoredValue* value_of(const Policy& policy) {
  if (const auto* list = std::get_if<DecisionList>(&policy)) return &list->value;
  if (const auto* coordinated = std::get_if<CoordinatedPolicy>(&policy)) return &coordinated->value;
  return nullptr;
}

}  // namespace fmdp::solver
