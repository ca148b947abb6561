// The greedy policy for a factored value function is a decision list (section 7.1 of the paper).
#pragma once

#include <vector>

#include "solver/cost_network/listed_backup.hpp"

namespace fmdp::solver {

// The paper's ⟨t, a, δ⟩.
struct Conditional {
  std::uint32_t action = 0;  // A position among the backup's changes.
  std::uint32_t entry = 0;   // The assignment t, as an entry of a table over the action's scope.
  double bonus = 0;
};

// A state that meets no conditional has no legal action.
struct Conditionals {
  std::vector<Conditional> list;
  double tolerance = 0;  // Bonuses this close count as tied, and go by the order of the actions.

  bool same_order(const Conditionals& other) const;
};

// δ_a over T_a for each action, or `impossible` where it is illegal. `weights` are discounted.
std::vector<Factor> bonus_tables(const ListedBackup& backup, const Coefficients& weights);

// With all weights 0, this is the first legal action everywhere.
Conditionals greedy_conditionals(const ListedBackup& backup, const Coefficients& weights);

// Writes the assignment t into `state`.
void impose(const ListedBackup& backup, const Conditional& conditional, ir::State& state);

}  // namespace fmdp::solver
