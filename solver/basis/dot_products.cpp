// Dot products of restricted-scope functions under ρ (section 6 of the paper).
#include "solver/basis/rho.hpp"

#include <set>

#include "solver/basis/width.hpp"
#include "solver/core/limits.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

struct ScopeGroup {
  ir::Scope scope;
  std::vector<const LinearTerm*> terms;
  std::vector<double> means;
};

std::vector<ScopeGroup> group_by_scope(const LinearFunction& function, const ProductDistribution& rho) {
  std::vector<ScopeGroup> groups;
  for (auto& [scope, members] : terms_by_scope(function)) {
    ScopeGroup& group = groups.emplace_back(ScopeGroup{scope, std::move(members), {}});
    const Factor marginal = rho.marginal(scope);
    for (const LinearTerm* term : group.terms) group.means.push_back(dot(term->factor.table, marginal.table));
  }
  return groups;
}

Coefficients column_means(const std::vector<ScopeGroup>& groups, std::size_t columns) {
  Coefficients means(columns);
  for (const ScopeGroup& group : groups) {
    for (std::size_t i = 0; i < group.terms.size(); ++i) means[group.terms[i]->column] += group.means[i];
  }
  return means;
}

void add_covariances(const ScopeGroup& left, const ScopeGroup& right, const Factor& joint, double share,
                     Matrix& products, const ir::Budget& budget) {
  const IndexMap onto_left = index_map_of(joint, left.scope);
  const IndexMap onto_right = index_map_of(joint, right.scope);
  std::vector<double> weighted;
  std::vector<double> reduced;
  for (std::size_t i = 0; i < left.terms.size(); ++i) {
    budget.check("computing dot products");
    weighted = joint.table;
    onto_left.multiply(weighted.data(), left.terms[i]->factor.table.data());
    reduced.assign(right.terms.front()->factor.table.size(), 0);
    onto_right.sum(weighted.data(), reduced.data());
    for (std::size_t j = 0; j < right.terms.size(); ++j) {
      const double covariance = dot(reduced, right.terms[j]->factor.table) - left.means[i] * right.means[j];
      products(left.terms[i]->column, right.terms[j]->column) += share * covariance;
    }
  }
}

}  // namespace

// Functions that share no factor of ρ are independent, so most entries are a product of means.
void add_dot_products(const ir::Model& model, const LinearFunction& left, const LinearFunction& right,
                      const MixtureComponent& component, Matrix& products, const ir::Budget& budget) {
  const ProductDistribution& rho = component.rho;
  const std::vector<ScopeGroup> rows = group_by_scope(left, rho);
  const std::vector<ScopeGroup> columns = group_by_scope(right, rho);
  const Coefficients row_means = column_means(rows, products.size());
  const Coefficients means = column_means(columns, products.size());
  for (std::size_t j = 0; j < means.size(); ++j) {
    if (j % dear_per_check == 0) budget.check("computing dot products");
    products.add_to_column(j, row_means, component.share * means[j]);
  }

  std::vector<std::vector<const ScopeGroup*>> readers(rho.factors().size());
  for (const ScopeGroup& group : columns) {
    for (const ir::VarId variable : group.scope) readers[rho.factor_of(variable)].push_back(&group);
  }
  const Sizes sizes = domain_sizes(model);
  for (const ScopeGroup& row : rows) {
    std::set<const ScopeGroup*> dependent;
    for (const ir::VarId variable : row.scope) {
      const auto& groups = readers[rho.factor_of(variable)];
      dependent.insert(groups.begin(), groups.end());
    }
    for (const ScopeGroup* column : dependent) {
      const ir::Scope both = scope_union(row.scope, column->scope);
      constexpr double most_joint_entries = most_table_entries / 4;  // It is copied while in use.
      if (count_entries(both, sizes) > most_joint_entries) throw too_wide(model, both, "dot products");
      add_covariances(row, *column, rho.marginal(both), component.share, products, budget);
    }
  }
}

}  // namespace fmdp::solver
