// Q for each of a list of actions, as the default model's Q plus a local change (section 7.1 of the paper).
#pragma once

#include <optional>
#include <vector>

#include "solver/basis/tabulator.hpp"

namespace fmdp::solver {

// The columns hold the reward and the back-projections, not yet discounted.
template <class Term>
struct BackupOf {
  struct Change {
    ir::Action action;
    ir::Scope scope;  // The paper's T_a, with the default parents and the scopes of costs and preconditions.
    std::vector<Term> terms;
    std::vector<Term> preconditions;  // As tables, 0 or `impossible`.
  };
  std::vector<Term> baseline;
  std::vector<Change> changes;
  Sizes sizes;

  std::vector<ir::Scope> action_scopes() const { return scopes_of(changes); }
  // Those of the default action are not counted.
  double conditionals() const {
    double count = 0;
    for (const Change& change : changes)
      count += change.action.empty() ? 0 : count_entries(change.scope, sizes);
    return count;
  }
};
using ExprBackup = BackupOf<ExprTerm>;  // Its scopes can be read before any table is made.
using ListedBackup = BackupOf<LinearTerm>;

// Nothing where the joint actions outnumber the single settings of action variables by more than `spare`.
std::optional<std::vector<ir::Action>> list_few_actions(const ir::Model& model, std::size_t spare,
                                                        const ir::Budget& budget);

// `backup` is over state and action variables. Actions that are never legal are left out. Throws Fault::limit
// at the first action that has more than `most_conditionals`. With that limit, an action whose change is a
// tree has one change for each path, which is among its preconditions.
ExprBackup list_backup(Tabulator& tabulator, const std::vector<ExprTerm>& backup,
                       const std::vector<ir::Action>& actions,
                       double most_conditionals = ir::Budget::unlimited);
ListedBackup tabulate_backup(Tabulator& tabulator, const ExprBackup& listed);

// The weights of a backup's columns: those of the basis times the discount.
Coefficients discounted(Coefficients weights, double discount);

}  // namespace fmdp::solver
