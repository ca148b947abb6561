// How a front end makes a Model: declare variables in any order, define them, and finish.
#pragma once

#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::ir {

class ModelBuilder {
 public:
  // The model so far. Set its name, rewards, constraints, concurrency, basis, weights and objective directly.
  // Its variables are in order of declaration until `finish` renumbers them.
  Model& draft() { return draft_; }
  ExprPool& pool() { return draft_.pool; }

  // Also declares its next-state variable. It starts at its default and keeps its value, until defined.
  VarId add_state(std::string name, Domain domain, Value default_value, Origin origin);
  VarId add_action(std::string name, Domain domain, Value default_value, Origin origin);
  VarId add_intermediate(std::string name, Domain domain, Origin origin);

  VarId next(VarId state) const { return var_id(index(state) + 1); }
  VarId current(VarId next) const { return var_id(index(next) - 1); }
  ExprId read(VarId id);

  // The CPD of a next-state or intermediate variable, or the initial distribution of a state variable.
  // Any order will do: `finish` sorts them and reports cycles.
  void define(VarId id, ExprId distribution, Origin origin);

  // One fresh draw, to use as an operand: how `x and Bernoulli(p)` is written. A plain value is returned
  // as it is.
  ExprId sample(ExprId distribution, const Origin& origin);

  // States where the condition holds become absorbing, with no reward and no preconditions.
  void add_terminal(ExprId condition) { terminals_.push_back(condition); }

  // Splits sums of rewards and conjunctions of constraints, inlines deterministic intermediates, drops what
  // is unused, and validates the distributions, weights and objective. Throws Error, with all the errors
  // found, and otherwise appends to `warnings`.
  Model finish(std::vector<Diagnostic>& warnings, const Budget& budget = {}) &&;

 private:
  VarId declare(std::string name, Role role, Domain domain, Value default_value, Origin origin);
  void split_terms();
  void lower_terminals();
  std::vector<VarId> sorted_draws(const std::vector<VarId>& wanted, const Budget& budget) const;
  std::vector<VarId> live_draws(const Budget& budget) const;
  Model renumbered(const std::vector<VarId>& initial, const std::vector<VarId>& transition, ExprPool fresh);

  Model draft_;
  std::vector<Draw> definitions_;  // By variable.
  std::vector<ExprId> reads_;      // By variable; zero until it is read. Spares lookups in a large pool.
  std::vector<ExprId> terminals_;
};

}  // namespace fmdp::ir
