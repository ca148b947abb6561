// Elimination orderings, found greedily, and what they would cost.
#pragma once

#include <span>
#include <vector>

#include "ir/budget.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {

struct Ordering {
  std::vector<ir::VarId> variables;
  // For each position, that of the variable which receives its message; the next one where none does.
  std::vector<std::size_t> receivers;
  ir::Scope widest;      // The largest clique.
  double entries = 1;    // Of all the cliques' tables.
  bool measured = true;  // Otherwise the search gave up: the true width is larger, and `entries` infinite.

  int width() const { return widest.empty() ? 0 : static_cast<int>(widest.size()) - 1; }
};

struct OrderingGoal {
  // Accepts somewhat larger tables for a shallow tree, in which a change reaches the root in few steps.
  bool shallow = false;
  std::size_t kept = 0;  // The variables below this index are not eliminated.
};

Ordering find_ordering(std::span<const ir::Scope> scopes, const Sizes& sizes, const ir::Budget& budget,
                       const OrderingGoal& goal = {});

}  // namespace fmdp::solver
