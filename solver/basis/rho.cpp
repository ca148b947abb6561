#include "solver/basis/rho.hpp"

#include <map>
#include <numeric>

#include "solver/basis/tabulator.hpp"
#include "solver/basis/width.hpp"

namespace fmdp::solver {

ProductDistribution::ProductDistribution(const ir::Model& model, FactoredValue factors)
    : sizes_(domain_sizes(model)), factors_(std::move(factors)) {
  const std::size_t given = factors_.size();
  owners_.assign(model.state_count, given);
  for (std::size_t i = 0; i < given; ++i) {
    for (const ir::VarId variable : factors_[i].scope) owners_[ir::index(variable)] = i;
  }
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (owners_[i] < given) continue;
    owners_[i] = factors_.size();
    factors_.push_back(constant_factor({ir::var_id(i)}, sizes_, 1));
  }
  for (Factor& factor : factors_) {
    const double sum = std::accumulate(factor.table.begin(), factor.table.end(), 0.0);
    for (double& entry : factor.table) entry /= sum;
  }
}

ProductDistribution ProductDistribution::declared_by(const ir::Model& model, const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  std::vector<ExprTerm> terms;
  terms.reserve(model.rho.size());
  for (const ir::Term& factor : model.rho) terms.push_back(tabulator.term_of(fixed_column, factor.expr));
  FactoredValue factors;
  for (LinearTerm& term : tabulator.tabulate(terms)) factors.push_back(std::move(term.factor));
  return {model, std::move(factors)};
}

ProductDistribution ProductDistribution::all_on(const ir::Model& model, const ir::State& state) {
  const Sizes sizes = domain_sizes(model);
  FactoredValue factors;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    factors.emplace_back(constant_factor({ir::var_id(i)}, sizes, 0)).table[state[i]] = 1;
  }
  return {model, std::move(factors)};
}

Factor ProductDistribution::marginal(const ir::Scope& scope) const {
  std::map<std::size_t, ir::Scope> parts;
  for (const ir::VarId variable : scope) parts[factor_of(variable)].push_back(variable);
  Factor product = constant_factor(scope, sizes_, 1);
  for (const auto& [owner, variables] : parts) {
    Factor part = constant_factor(variables, sizes_, 0);
    index_map_of(factors_[owner], variables).sum(factors_[owner].table.data(), part.table.data());
    index_map_of(product, variables).multiply(product.table.data(), part.table.data());
  }
  return product;
}

}  // namespace fmdp::solver
