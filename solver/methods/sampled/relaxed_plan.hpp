// A signal where random actions never meet a reward: a plan for the relaxed model, and a price on each of its
// facts.
#pragma once

#include "solver/methods/sampled/relaxed_costs.hpp"

namespace fmdp::solver {

// Each copy serves one thread.
class RelaxedPlanner {
 public:
  RelaxedPlanner(const Workbench& bench, const ir::Budget& budget)
      : bench_(&bench), costs_(bench, budget), policy_(bench.myopic) {}

  // The policy that seeks the facts on the way to the reward term with the most to gain per step. Null where
  // no term needs the state to change.
  const GreedyPolicy* guide(const ir::State& state, int steps_left);
  const GreedyPolicy& last_guide() const { return policy_; }
  double plan_steps() const { return plan_steps_; }  // Of that one.

 private:
  using Aim = RelaxedCosts::Aim;
  struct Task;

  Task plan_task(Aim aim);
  std::vector<Task> plan(Aim goal);
  void price_plan(Aim goal, double worth);

  const Workbench* bench_;
  RelaxedCosts costs_;
  GreedyPolicy policy_;
  double plan_steps_ = 0;
};

// Nothing unless a reward lies several steps from the start. Its last guide is the start's.
std::optional<RelaxedPlanner> planner_if_needed(Workbench& bench, const ir::Budget& budget);

}  // namespace fmdp::solver
