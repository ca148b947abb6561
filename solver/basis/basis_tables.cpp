#include "solver/basis/basis_tables.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "ir/evaluate.hpp"
#include "ir/expectation.hpp"
#include "solver/basis/tabulator.hpp"
#include "solver/basis/unary_basis.hpp"
#include "solver/basis/width.hpp"

namespace fmdp::solver {
namespace {

BasisTables constant_basis() { return {{{constant_column, Factor{{}, {}, {1}}}}}; }

// Shifts and scales a function into [0, 1], which changes no fit but conditions it. Drops a constant.
void add_normalised(BasisTables& basis, LinearFunction function) {
  double range = 0;
  for (LinearTerm& term : function) {
    std::vector<double>& table = term.factor.table;
    const double low = std::ranges::min(table);
    for (double& entry : table) entry -= low;
    range += std::ranges::max(table);
  }
  if (range == 0) return;
  for (LinearTerm& term : function) {
    for (double& entry : term.factor.table) entry /= range;
    basis.terms.push_back({static_cast<std::uint32_t>(basis.columns), std::move(term.factor)});
  }
  ++basis.columns;
}

}  // namespace

BasisTables tabulate_basis(const ir::Model& model, const BasisOutline& outline, const ir::Budget& budget) {
  const std::set<ir::Scope> subsets =
      subsets_of_clusters(model, outline.clusters, most_table_entries, budget);
  Tabulator tabulator(model, budget);
  Basis basis(model, tabulator.pool());
  basis.add_indicators(subsets, ir::State(model.state_count));
  for (const ir::ExprId ramp : UnaryBasis(model, outline.ramps).expressions(tabulator.pool()))
    basis.add(ramp);
  for (const ir::ExprId function : outline.functions) {
    if (!subsets.contains(model.pool.scope(function))) basis.add(function);
  }
  std::vector<ExprTerm> terms;
  for (std::uint32_t i = 1; i < basis.size(); ++i) tabulator.split(i, basis.functions()[i], terms);
  std::vector<LinearFunction> functions(basis.size());
  for (LinearTerm& term : tabulator.tabulate(terms)) functions[term.column].push_back(std::move(term));
  BasisTables tables = constant_basis();
  for (LinearFunction& function : functions) add_normalised(tables, std::move(function));
  return tables;
}

BasisTables as_basis(const FactoredValue& value) {
  BasisTables basis = constant_basis();
  for (const Factor& factor : value) basis.terms.push_back({first_function, factor});
  ++basis.columns;
  return basis;
}

Coefficients uniform_means(const BasisTables& basis) {
  Coefficients means(basis.columns);
  for (const auto& [column, factor] : basis.terms) {
    const double sum = std::accumulate(factor.table.begin(), factor.table.end(), 0.0);
    means[column] += sum / static_cast<double>(factor.table.size());
  }
  return means;
}

Coefficients initial_means(const ir::Model& model, const BasisTables& basis, const ir::Budget& budget) {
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
