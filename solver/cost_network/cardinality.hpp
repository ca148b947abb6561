// Constraints that count, such as a limit on concurrent actions. As one table such a constraint would couple
// all its variables, so it is kept by counter variables that follow an elimination tree.
#pragma once

#include <optional>

#include "solver/basis/tabulator.hpp"
#include "solver/factor/ordering.hpp"

namespace fmdp::solver {

struct Cardinality {
  std::vector<ExprTerm> terms;  // Whole numbers, none negative.
  double capacity = 0;          // Their sum is at most this.
  bool must_fill = false;       // Or exactly this.
};

// Leaves out the action variables that neither `backup` nor a constraint reads: they keep their defaults.
std::optional<Cardinality> concurrency_constraint(Tabulator& tabulator, const std::vector<ExprTerm>& backup);
// Nothing unless the constraint compares sums of whole numbers.
std::optional<Cardinality> as_cardinality(Tabulator& tabulator, ir::ExprId constraint);

// Says that `total` is the sum of some counters and perhaps a term.
struct PartialSum {
  ir::Scope counters;
  std::optional<ExprTerm> term;
  ir::VarId total{};
  ir::Value least_total = 0;

  ir::Scope scope() const;
};

// Appends the sizes of the new counters to `sizes`.
std::vector<PartialSum> plan_partial_sums(const Cardinality& limit, const Ordering& ordering,
                                          const ir::ExprPool& pool, Sizes& sizes);
// 0 where the partial sum is right, and `impossible` elsewhere.
Factor tabulate_partial_sum(Tabulator& tabulator, const PartialSum& partial_sum, const Sizes& sizes);

// A Lagrangian relaxation instead: a function in `column` whose maximum over a new variable is, at any
// weight, not negative where the limit is met.
LinearFunction dualise(Tabulator& tabulator, const Cardinality& limit, std::uint32_t column, Sizes& sizes);

}  // namespace fmdp::solver
