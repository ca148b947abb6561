// A model under a basis and a discount, ready for the methods that work with decision lists.
#pragma once

#include "solver/cost_network/conditionals.hpp"

namespace fmdp::solver {

struct ListedProblem {
  const ir::Model& model;
  const BasisTables& basis;
  ListedBackup backup;
  double discount = 1;

  Conditionals greedy(const Coefficients& weights) const;

  // Q_d − V column by column: the reward, and γ P_d h − h for each basis function.
  LinearFunction default_residual(double with_discount) const;
  // Calls `add(column, amount)` with what the action adds to that in `state`.
  template <typename Add>
  void add_change(std::size_t action, const ir::State& state, double with_discount, Add add) const {
    for (const auto& [column, factor] : backup.changes[action].terms) {
      add(column, (column == fixed_column ? 1 : with_discount) * factor.at(state));
    }
  }
};

// Throws Fault::limit, before any large table is made, where the joint actions are too many to list or the
// regions of a decision list need an elimination of more than `most_entries`.
ListedProblem make_listed_problem(const ir::Model& model, const BasisTables& basis, double discount,
                                  double most_entries, const ir::Budget& budget);

// Joint actions beyond the single settings, and conditionals, that a decision list may have.
constexpr std::size_t most_spare_actions = 4096;  // Each has a table of bonuses.
constexpr double most_conditionals = 1 << 20;     // Each takes an elimination, in every iteration.

}  // namespace fmdp::solver
