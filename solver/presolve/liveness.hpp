// What can still matter once the state is in a box that it never leaves: a range for each state variable.
#pragma once

#include "ir/incremental_evaluator.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

class Liveness {
 public:
  using Box = std::vector<Context::Span>;  // Its variables ascend. The others are free.

  Liveness(const ir::Model& model, const Relevance& relevance, const ir::Budget& budget);

  // Widens the box until no step can leave it, by interval arithmetic. Returns it, with all that cannot
  // matter in it.
  Context close(Box box);

  // The state variables that change and matter somewhere.
  const ir::Scope& variables() const { return variables_; }
  double work() const { return work_; }  // In expression nodes.

 private:
  using Ranges = ir::IncrementalEvaluator<ir::Range>;
  struct Pass {
    Ranges ranges;
    std::vector<bool> is_live;  // By node.
  };

  void compile(const Relevance& relevance, const ir::Budget& budget);
  void set(const Context::Span& span);
  void widen(Box& box);
  void mark(Pass& pass, std::size_t root);
  void mark_goals();
  void follow_marks();

  const ir::Model& model_;
  ir::Scope variables_, actions_;
  std::vector<std::size_t> root_of_;  // By state variable: its next value.
  std::vector<bool> may_idle_;        // By variable.
  // The next values and the faults, under any action; and the rewards and constraints, without the idle ones.
  std::optional<Pass> updates_, goals_;
  std::vector<bool> matters_;      // By variable.
  std::vector<ir::VarId> marked_;  // Not yet followed.
  double work_ = 0;
};

}  // namespace fmdp::solver
