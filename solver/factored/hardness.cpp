#include "solver/factored/hardness.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/factored/listed_problem.hpp"
#include "solver/factored/width.hpp"

namespace fmdp::solver {
namespace {

// The largest table in a dot product of a basis function with another, or with a back-projection.
double structural_cost(const Basis& basis, const ListedPieces& pieces, const Sizes& sizes,
                       const ir::Budget& budget) {
  std::set<ir::Scope> clusters;
  for (const LinearTerm& term : basis.terms) clusters.insert(term.factor.scope);
  std::set<ir::Scope> partners = clusters;
  const auto add_back_projections = [&](const std::vector<Piece>& terms) {
    for (const Piece& piece : terms) {
      if (piece.column != fixed_column) partners.insert(piece.scope);
    }
  };
  add_back_projections(pieces.baseline);
  for (const ListedPieces::Change& change : pieces.changes) add_back_projections(change.terms);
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

std::optional<double> if_finite(double count) {
  return std::isfinite(count) ? std::optional(count) : std::nullopt;
}

void measure_into(Structure& structure, const ir::Model& model, BasisChoice choice,
                  const ir::Budget& budget) {
  const Basis basis = make_basis(model, outline_basis(model, choice, budget), budget);
  structure.basis_size = basis.size();
  Tabulator tabulator(model, budget);
  const Sizes& sizes = tabulator.sizes();
  const std::vector<Piece> backup = tabulator.backup(basis);
  const auto actions = list_few_actions(model, most_spare_actions, budget);
  // Without a list of actions there is no decision list, and the action variables stay in the scopes.
  const ListedPieces pieces = actions ? list_pieces(tabulator, backup, *actions) : ListedPieces{backup, {}};
  if (actions) structure.conditionals = if_finite(pieces.conditionals(sizes));
  structure.structural_cost = if_finite(structural_cost(basis, pieces, sizes, budget));
  std::vector<ir::Scope> scopes = pieces.action_scopes();
  append_scopes(scopes, basis.terms);
  for (const Piece& piece : pieces.baseline) scopes.push_back(piece.scope);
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
