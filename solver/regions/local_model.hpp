// The model as local pieces, from which regions are cut. It earns at least what the model does: an episode
// stops in an absorbing state, and a wide `any` or `all` in a reward is a helper that is only partly tied
// down.
#pragma once

#include "ir/assumption.hpp"
#include "solver/regions/local_program.hpp"

namespace fmdp::solver {

struct LocalTerm {
  ir::ExprId expr{};
  ir::Scope scope;
  ir::Origin origin;  // Of a reward.
};

// A constraint over many variables, which is priced: the terms and some slack add up to 0.
struct LinearLimit {
  std::vector<LocalTerm> terms;
  double most_slack = 0;
};

struct LocalModel {
  // Throws Fault::limit where the step is too wide to compile.
  LocalModel(const ir::Model& whole, bool presolve, const ir::Budget& budget);

  ir::ExprPool& pool() { return step.pool; }
  const ir::ExprPool& pool() const { return step.pool; }
  LocalTerm term_of(ir::ExprId expr, ir::Origin origin = {}) const {
    return {expr, step.pool.scope(expr), std::move(origin)};
  }
  void add_constraint(ir::ExprId condition);

  // Its variables are the user's and then the helpers, which have no name. Its steps are those that run.
  ir::Model model;
  ir::Scope idle_actions;  // They keep their defaults.
  ir::Scope kept;          // The state variables that change and matter.
  LocalProgram step;
  LocalProgram start;
  ir::ExprId absorbing = ir::ExprPool::zero;
  std::vector<LocalTerm> rewards;                        // Expected, so over state and action variables.
  std::vector<LocalTerm> constraints;                    // The concurrency limit is not among them.
  std::vector<std::vector<std::size_t>> constraints_on;  // By variable.
  std::vector<LinearLimit> limits;

 private:
  bool is_wide(ir::ExprId expr) const;
  std::vector<ir::ExprId> split_reward(ir::ExprId reward, ir::Replacements& helpers);
  void add_rewards();
  ir::ExprId add_helper(ir::Op op, const std::vector<ir::ExprId>& operands);
  void add_limit(ir::ExprId condition);
};

}  // namespace fmdp::solver
