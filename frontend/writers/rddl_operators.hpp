// RDDL's tools share few functions: PROST has only `exp`. These rewrites say the same with `if`.
#pragma once

#include <optional>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::frontend::writers {

// PROST hands rewards and preconditions to a prover, which knows still less: no `exp`, and no `if` on its
// own.
enum class RddlPlace { cpf, reward_or_precondition };

class RddlOperators {
 public:
  RddlOperators(const ir::Model& model, ir::ExprPool& pool) : model_(model), pool_(pool) {}

  // Replaces every function that it can; one over many values of many variables stays. What would be longer
  // than its own table becomes that table.
  ir::ExprId rewrite(ir::ExprId root, RddlPlace place);

  // The expression as a decision tree over its variables, if that has at most `most_entries` leaves.
  std::optional<ir::ExprId> as_decision_tree(ir::ExprId expr, double most_entries);

  // The same sum, where terms under the same long conditions are joined so that those are written once.
  std::vector<ir::Term> join_guarded(const std::vector<ir::Term>& terms);

 private:
  struct Measure {
    double length = 1;   // In operators, with nothing shared.
    double entries = 1;  // Of its table, or infinity where that is too large.
    ir::Scope scope;     // Unless it is.
  };

  const Measure& measure(ir::ExprId expr);
  ir::ExprId common_form(ir::ExprId original, std::vector<ir::ExprId> parts, RddlPlace place);
  bool shorter_as_table(ir::ExprId expr);

  const ir::Model& model_;
  ir::ExprPool& pool_;
  std::vector<Measure> measures_;  // By expression.
};

}  // namespace fmdp::frontend::writers
