#include "solver/basis/basis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "ir/evaluate.hpp"
#include "ir/expectation.hpp"
#include "solver/basis/tabulator.hpp"
#include "solver/basis/width.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::solver {
namespace {

Basis constant_basis() { return {{{constant_column, Factor{{}, {}, {1}}}}}; }

// Every non-empty subset of a cluster, smaller ones first, leaving out variables that have one value.
std::set<ir::Scope> subsets_of_clusters(const ir::Model& model, const std::vector<ir::Scope>& clusters,
                                        const Sizes& sizes, const ir::Budget& budget) {
  std::set<ir::Scope> subsets;
  double entries = 0;
  for (const ir::Scope& cluster : clusters) {
    budget.check("making the basis");
    std::vector<ir::Scope> found{{}};
    for (const ir::VarId variable : cluster) {
      if (sizes[ir::index(variable)] == 1) continue;
      for (std::size_t i = found.size(); i-- > 0;) {
        found.push_back(scope_union(found[i], {variable}));
        if (!subsets.insert(found.back()).second) continue;
        double functions = 1;
        for (const ir::VarId member : found.back()) functions *= sizes[ir::index(member)] - 1;
        entries += functions * count_entries(found.back(), sizes);
        if (entries > most_table_entries) throw too_wide(model, cluster, "a basis of tables");
      }
    }
  }
  budget.require_memory(entries * sizeof(double), "the basis");
  return subsets;
}

void add_indicators(Basis& basis, const ir::Scope& scope, const Sizes& sizes) {
  const Factor blank = constant_factor(scope, sizes, 0);
  for (std::size_t entry = 0; entry < blank.table.size(); ++entry) {
    std::size_t rest = entry;
    const bool avoids_first_values = std::all_of(blank.sizes.begin(), blank.sizes.end(), [&](ir::Value size) {
      return std::exchange(rest, rest / size) % size != 0;
    });
    if (!avoids_first_values) continue;
    basis.terms.push_back({static_cast<std::uint32_t>(basis.columns++), blank});
    basis.terms.back().factor.table[entry] = 1;
  }
}

// Shifts and scales a function into [0, 1], which changes no fit but conditions it. Drops a constant.
void add_normalised(Basis& basis, LinearFunction function) {
  double range = 0;
  for (LinearTerm& term : function) {
    std::vector<double>& table = term.factor.table;
    const double low = *std::min_element(table.begin(), table.end());
    for (double& entry : table) entry -= low;
    range += *std::max_element(table.begin(), table.end());
  }
  if (range == 0) return;
  for (LinearTerm& term : function) {
    for (double& entry : term.factor.table) entry /= range;
    basis.terms.push_back({static_cast<std::uint32_t>(basis.columns), std::move(term.factor)});
  }
  ++basis.columns;
}

}  // namespace

bool grows(const ir::Model& model, BasisChoice choice) {
  const bool declared = !model.basis_functions.empty() || !model.basis_clusters.empty();
  return choice == BasisChoice::automatic || (choice == BasisChoice::model && !declared);
}

BasisOutline outline_basis(const ir::Model& model, BasisChoice choice, const ir::Budget& budget) {
  BasisOutline outline;
  if (choice == BasisChoice::model || choice == BasisChoice::automatic) {
    outline = {model.basis_functions, model.basis_clusters};
    if (!grows(model, choice)) return outline;
  }
  for (std::size_t i = 0; i < model.state_count; ++i) outline.clusters.push_back({ir::var_id(i)});
  if (choice != BasisChoice::pairs) return outline;
  const std::vector<ir::Scope> parents = parents_in_dbn(model, budget);
  for (std::size_t i = 0; i < model.state_count; ++i) {
    for (const ir::VarId parent : parents[i])
      outline.clusters.push_back(scope_union({parent}, {ir::var_id(i)}));
  }
  return outline;
}

Basis make_basis(const ir::Model& model, const BasisOutline& outline, const ir::Budget& budget) {
  const Sizes sizes = domain_sizes(model);
  const std::set<ir::Scope> subsets = subsets_of_clusters(model, outline.clusters, sizes, budget);
  Basis basis = constant_basis();
  for (const ir::Scope& subset : subsets) add_indicators(basis, subset, sizes);
  if (outline.functions.empty()) return basis;
  Tabulator tabulator(model, budget);
  std::set<ir::ExprId> seen;
  for (const ir::ExprId function : outline.functions) {
    if (!seen.insert(function).second || subsets.contains(model.pool.scope(function))) continue;
    std::vector<ExprTerm> terms;
    tabulator.split(constant_column, function, terms);
    add_normalised(basis, tabulator.tabulate(terms));
  }
  return basis;
}

Basis basis_of(const FactoredValue& value) {
  Basis basis = constant_basis();
  for (const Factor& factor : value) basis.terms.push_back({first_function, factor});
  ++basis.columns;
  return basis;
}

Coefficients uniform_means(const Basis& basis) {
  Coefficients means(basis.columns);
  for (const auto& [column, factor] : basis.terms) {
    const double sum = std::accumulate(factor.table.begin(), factor.table.end(), 0.0);
    means[column] += sum / static_cast<double>(factor.table.size());
  }
  return means;
}

Coefficients initial_means(const ir::Model& model, const Basis& basis, const ir::Budget& budget) {
  Coefficients means(basis.columns);
  if (const std::optional<ir::State> start = model.initial_state()) {
    for (const auto& [column, factor] : basis.terms) means[column] += factor.at(*start);
    return means;
  }
  ir::ExprPool pool = model.working_pool(budget, "averaging over the initial states");
  ir::Expectation initially(model, model.initial, pool, budget);
  for (const auto& [column, factor] : basis.terms) {
    const ir::ExprId mean = initially.of(ir::from_table(model, pool, factor.scope, factor.table));
    means[column] += ir::evaluate(model, pool, mean, {});
  }
  return means;
}

}  // namespace fmdp::solver
