// A law is a plain value, a distribution, or a choice between laws. RDDL lets distributions stand anywhere,
// each an independent draw. This combines them into one law where a closed form exists, which spares the
// solvers a variable, and otherwise samples them into intermediate variables.
#pragma once

#include <map>
#include <unordered_map>

#include "frontend/common/compilation.hpp"
#include "frontend/rddl/box_evaluator.hpp"

namespace fmdp::frontend::rddl {

class Laws {
 public:
  Laws(Compilation& compilation, ir::ModelBuilder& builder)
      : compilation_(compilation), builder_(builder), pool_(builder.pool()) {}

  // The conditions under which the expression in hand is evaluated. Elsewhere a distribution may be invalid.
  std::vector<ir::ExprId>& guards() { return guards_; }
  const Definitions& definitions() const { return definitions_; }

  void define(ir::VarId id, ir::ExprId law, Location where);
  ir::ExprId sample(ir::ExprId law, Location where);

  // A condition that `branch` can take: it is sampled unless it is known to be a valid law over 0 and 1.
  ir::ExprId test(ir::ExprId law, Location where);
  // Where a test can have this outcome.
  ir::ExprId may_be(ir::ExprId test, bool outcome, Location where);
  ir::ExprId branch(ir::ExprId test, ir::ExprId then, ir::ExprId otherwise, Location where);

  ir::ExprId negation(ir::ExprId law, Location where);
  ir::ExprId junction(ir::Op op, const std::vector<ir::ExprId>& laws, Location where);  // `all` or `any`.

  // The same law with its values moved into an interval.
  ir::ExprId clamp(ir::ExprId law, Interval values, Location where);

 private:
  using Chances = std::map<ir::ExprId, ir::ExprId>;  // By value.

  // Null where the law may be invalid, which a mixture would hide, or has too many values.
  const Chances* chances(ir::ExprId law, Location where);
  std::optional<Chances> leaf_chances(ir::ExprId law);
  std::optional<Chances> choice_chances(ir::ExprId law, Location where);
  ir::ExprId chance_of_truth(ir::ExprId test, Location where);
  ir::ExprId law_of(const Chances& chances);
  ir::ExprId complement(ir::ExprId chance);

  Compilation& compilation_;
  ir::ModelBuilder& builder_;
  ir::ExprPool& pool_;
  std::vector<ir::ExprId> guards_;
  Definitions definitions_;
  std::unordered_map<ir::ExprId, std::optional<Chances>> chances_;
};

}  // namespace fmdp::frontend::rddl
