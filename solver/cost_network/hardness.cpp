#include "solver/cost_network/hardness.hpp"

#include <algorithm>
#include <set>

#include "solver/basis/width.hpp"
#include "solver/cost_network/listed_problem.hpp"

namespace fmdp::solver {
namespace {

// The largest table in a dot product of a basis function with another, or with a back-projection.
double structural_cost(const BasisTables& basis, const ExprBackup& listed, const Sizes& sizes,
                       const ir::Budget& budget) {
  std::set<ir::Scope> clusters;
  for (const LinearTerm& term : basis.terms) clusters.insert(term.factor.scope);
  std::set<ir::Scope> partners = clusters;
  const auto add_back_projections = [&](const std::vector<ExprTerm>& terms) {
    for (const ExprTerm& term : terms) {
      if (term.column != fixed_column) partners.insert(term.scope);
    }
  };
  add_back_projections(listed.baseline);
  for (const ExprBackup::Change& change : listed.changes) add_back_projections(change.terms);
  double largest_cluster = 1;
  for (const ir::Scope& cluster : clusters)
    largest_cluster = std::max(largest_cluster, count_entries(cluster, sizes));
  double cost = 1;
  for (const ir::Scope& partner : partners) {
    budget.check("measuring the model");
    const double reachable = largest_cluster * count_entries(partner, sizes);
    for (auto cluster = clusters.begin(); cluster != clusters.end() && cost < reachable; ++cluster) {
      cost = std::max(cost, count_entries(scope_union(*cluster, partner), sizes));
    }
  }
  return cost;
}

void measure_into(Structure& structure, const ir::Model& model, BasisChoice choice,
                  const ir::Budget& budget) {
  const BasisTables basis = tabulate_basis(model, outline_basis(model, choice, budget), budget);
  structure.basis_size = basis.size();
  Tabulator tabulator(model, budget);
  const Sizes& sizes = tabulator.sizes();
  const std::vector<ExprTerm> backup = tabulator.backup(basis);
  const auto actions = list_few_actions(model, most_spare_actions, budget);
  // Without a list of actions there is no decision list, and the action variables stay in the scopes.
  const ExprBackup listed = actions ? list_backup(tabulator, backup, *actions) : ExprBackup{backup, {}};
  if (actions) structure.conditionals = listed.conditionals();
  structure.structural_cost = structural_cost(basis, listed, sizes, budget);
  std::vector<ir::Scope> scopes = listed.action_scopes();
  append_scopes(scopes, basis.terms);
  for (const ExprTerm& term : listed.baseline) scopes.push_back(term.scope);
  const Ordering ordering = find_ordering(scopes, sizes, budget);
  if (ordering.measured) structure.induced_width = ordering.width();
}

}  // namespace

Structure measure_structure(const ir::Model& model, BasisChoice basis, const ir::Budget& budget) {
  Structure structure;
  try {
    measure_into(structure, model, basis, budget);
  } catch (const ir::Error& error) {
    if (error.fault() != ir::Fault::limit) throw;
  }
  return structure;
}

}  // namespace fmdp::solver
