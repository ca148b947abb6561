// Turns what must not happen in a step into constraints on its action.
#pragma once

#include "ir/model.hpp"

namespace fmdp::ir {

struct Prohibitions {
  std::vector<Term> outcomes;    // Conditions on a step that no action may risk.
  std::vector<Term> invariants;  // Conditions on the state that hold at the start, and must go on holding.
  std::vector<Term> state_constraints;  // The same, but only where a decision is due.
  // A next-state variable whose domain only an invariant vouches for, so that leaving it breaks that.
  struct Bounded {
    VarId next;
    Origin origin;
  };
  std::vector<Bounded> bounded;   // In ascending order.
  ExprId ended = ExprPool::zero;  // True in terminal states.

  bool empty() const {
    return outcomes.empty() && invariants.empty() && state_constraints.empty() && bounded.empty();
  }
};

// Each conjunct of each condition, with the origin of the whole.
std::vector<Term> split_conjunctions(ExprPool& pool, const std::vector<Term>& terms);

// Adds the constraints, but for those that are proved never to bind, and returns a warning for each invariant
// that needs one. `pool` is a grown copy of the model's, and holds the prohibitions.
std::vector<Diagnostic> enforce(Model& model, ExprPool& pool, const Prohibitions& prohibitions,
                                const Budget& budget);

}  // namespace fmdp::ir
