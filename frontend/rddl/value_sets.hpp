// Evaluates an expression where each variable may have any of a set of numbers.
#pragma once

#include <optional>
#include <vector>

#include "frontend/rddl/interval.hpp"
#include "ir/expr.hpp"

namespace fmdp::frontend::rddl {

// Finite numbers in ascending order, or nothing where they may be any.
using ValueSet = std::optional<std::vector<double>>;

// Nothing where they are too many to be worth listing.
ValueSet whole_numbers(const Interval& range);

class SetEvaluator {
 public:
  SetEvaluator(const ir::ExprPool& pool, ir::ExprId root);

  // All that it may yield and perhaps more, as operands count as independent. For a distribution, its
  // support. `variables` is by variable. Adds the operations to `work`.
  const ValueSet& evaluate(const std::vector<ValueSet>& variables, double& work);

 private:
  ValueSet of_operator(std::size_t node, double& work) const;
  ValueSet of_distribution(std::size_t node) const;

  const ir::ExprPool* pool_;
  std::vector<ir::ExprId> nodes_;
  std::vector<std::vector<std::size_t>> operands_;  // Positions among the nodes.
  std::vector<ValueSet> values_;
};

}  // namespace fmdp::frontend::rddl
