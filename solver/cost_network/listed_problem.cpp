#include "solver/cost_network/listed_problem.hpp"

#include <fmt/format.h>

#include "ir/step_errors.hpp"
#include "solver/basis/width.hpp"

namespace fmdp::solver {

Conditionals ListedProblem::greedy(const Coefficients& weights) const {
  Conditionals conditionals = greedy_conditionals(backup, discounted(weights, discount));
  if (conditionals.list.empty()) throw ir::no_legal_action_error(model, model.default_state());
  return conditionals;
}

LinearFunction ListedProblem::default_residual(double with_discount) const {
  LinearFunction residual;
  const auto append = [&](const LinearTerm& term, double scale) {
    for (double& entry : residual.emplace_back(term).factor.table) entry *= scale;
  };
  for (const LinearTerm& term : backup.baseline)
    append(term, term.column == fixed_column ? 1 : with_discount);
  for (const LinearTerm& term : basis.terms) append(term, -1);
  return residual;
}

ListedProblem make_listed_problem(const ir::Model& model, const BasisTables& basis, double discount,
                                  double most_entries, const ir::Budget& budget) {
  const auto actions = list_few_actions(model, most_spare_actions, budget);
  if (!actions) {
    throw ir::Error(ir::Fault::limit, "too-many-actions",
                    fmt::format("the model has more than {} joint actions, too many for a decision list; use "
                                "--method alp, which does not list them",
                                most_spare_actions));
  }
  Tabulator tabulator(model, budget);
  const ExprBackup listed = list_backup(tabulator, tabulator.backup(basis), *actions, most_conditionals);
  std::vector<ir::Scope> scopes = listed.action_scopes();
  append_scopes(scopes, basis.terms);
  const Ordering ordering = find_ordering(scopes, tabulator.sizes(), budget);
  require_narrow(model, ordering, most_entries, "a decision list", budget);
  if (listed.conditionals() > most_conditionals) {
    throw too_wide(model, ordering, fmt::format("a decision list of at most {} rules", most_conditionals));
  }
  return {model, basis, tabulate_backup(tabulator, listed), discount};
}

}  // namespace fmdp::solver
