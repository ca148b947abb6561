// Q for each of a list of actions, as the default model's Q plus a local change (section 7.1 of the paper).
#pragma once

#include <optional>
#include <vector>

#include "solver/basis/tabulator.hpp"

namespace fmdp::solver {

// As expressions, from which the scopes can be read.
struct ExprBackup {
  struct Change {
    ir::Action action;
    ir::Scope scope;  // The paper's T_a, with the default parents and the scopes of costs and preconditions.
    std::vector<ExprTerm> terms;
    std::vector<ExprTerm> preconditions;
  };
  std::vector<ExprTerm> baseline;
  std::vector<Change> changes;

  std::vector<ir::Scope> action_scopes() const;
  double conditionals(const Sizes& sizes) const;  // Those of the default action are not counted.
};

// As tables. The columns hold the reward and the back-projections, not yet discounted.
struct ListedBackup {
  struct Change {
    ir::Action action;
    ir::Scope scope;
    LinearFunction terms;
    LinearFunction preconditions;  // 0 or `impossible`.
  };
  LinearFunction baseline;
  std::vector<Change> changes;
  Sizes sizes;
};

// Nothing where the joint actions outnumber the single settings of action variables by more than `spare`.
std::optional<std::vector<ir::Action>> list_few_actions(const ir::Model& model, std::size_t spare,
                                                        const ir::Budget& budget);

// `backup` is over state and action variables. Actions that are never legal are left out. Throws Fault::limit
// at the first action that has more than `most_conditionals`.
ExprBackup list_backup(Tabulator& tabulator, const std::vector<ExprTerm>& backup,
                       const std::vector<ir::Action>& actions,
                       double most_conditionals = ir::Budget::unlimited);
ListedBackup tabulate_backup(Tabulator& tabulator, const ExprBackup& listed);

// The weights of a backup's columns: those of the basis times the discount.
Coefficients discounted(Coefficients weights, double discount);

}  // namespace fmdp::solver
