// Constraints that count, such as a limit on concurrent actions. As one table such a constraint would couple
// all its variables, so it is kept by counter variables that follow an elimination tree.
#pragma once

#include <optional>

#include "solver/factor/ordering.hpp"
#include "solver/factored/tabulator.hpp"

namespace fmdp::solver {

struct Limit {
  std::vector<Piece> terms;  // Whole numbers, none negative.
  double capacity = 0;       // Their sum is at most this.
  bool must_fill = false;    // Or exactly this.
};

// Leaves out the action variables that neither `backup` nor a constraint reads: they keep their defaults.
std::optional<Limit> concurrency_limit(Tabulator& tabulator, const std::vector<Piece>& backup);
// Nothing unless the constraint compares sums of whole numbers.
std::optional<Limit> as_limit(Tabulator& tabulator, ir::ExprId constraint);

// Says that `total` is the sum of some counters and perhaps a term.
struct Tally {
  ir::Scope counters;
  std::optional<Piece> term;
  ir::VarId total{};
  ir::Value least_total = 0;

  ir::Scope scope() const;
};

// Appends the sizes of the new counters to `sizes`.
std::vector<Tally> plan_tallies(const Limit& limit, const Ordering& ordering, const ir::ExprPool& pool,
                                Sizes& sizes);
// 0 where the tally is right, and `impossible` elsewhere.
Factor tabulate_tally(Tabulator& tabulator, const Tally& tally, const Sizes& sizes);

// A Lagrangian relaxation instead: a function in `column` whose maximum over a new variable is, at any
// weight, not negative where the limit is met.
LinearFunction price_limit(Tabulator& tabulator, const Limit& limit, std::uint32_t column, Sizes& sizes);

}  // namespace fmdp::solver
