// A signal where random actions never meet a reward: plan as if chance always obliged and nothing achieved
// were ever lost (the additive heuristic of Bonet and Geffner 2001), and put a price on each fact of that
// plan.
#pragma once

#include <array>

#include "ir/incremental_evaluator.hpp"
#include "solver/methods/sampled/workbench.hpp"

namespace fmdp::solver {

// Each copy serves one thread.
class RelaxedPlanner {
 public:
  RelaxedPlanner(const Workbench& bench, const ir::Budget& budget);

  // The policy that seeks the facts on the way to the reward term with the most to gain per step. Null where
  // no term needs the state to change.
  const GreedyPolicy* guide(const ir::State& state, int steps_left);
  const GreedyPolicy& last_guide() const { return policy_; }
  double plan_steps() const { return plan_steps_; }  // Of that one.

 private:
  // Twice a node to raise it above its value under the default action, and one more to lower it.
  using Aim = std::uint32_t;
  // A function of one state variable with its expectation in the next state, or an action with its
  // precondition.
  struct Link {
    std::uint32_t node, cause;
    ir::VarId variable;
    std::optional<ir::Value> value;     // That the function tests for, unless it is the variable itself.
    std::array<bool, 2> is_fleeting{};  // Whether chance alone can undo raising it, and lowering it.
  };
  struct Graph;

  double value(std::uint32_t node) const { return values_.at_node(node); }
  template <class Offer>
  void each_way(Aim aim, Offer offer);
  void propagate();
  std::vector<Aim> supporters(Aim root);
  double progress(Aim fact, const std::vector<Aim>& given);
  struct Task;
  Task plan_task(Aim aim);
  std::vector<Task> plan(Aim goal);
  void price_plan(Aim goal, double worth);

  const Workbench* bench_;
  ir::IncrementalEvaluator<double> values_;
  std::shared_ptr<const Graph> graph_;
  std::vector<double> costs_;  // By aim.
  std::vector<char> stale_;    // By node.
  std::vector<Aim> needs_;
  GreedyPolicy policy_;
  double plan_steps_ = 0;
};

// Nothing unless a reward lies several steps from the start. Its last guide is the start's.
std::optional<RelaxedPlanner> planner_if_needed(Workbench& bench, const ir::Budget& budget);

}  // namespace fmdp::solver
