#include "solver/factored/weights.hpp"

#include <map>
#include <numeric>

#include "solver/factored/tabulator.hpp"
#include "solver/factored/width.hpp"

namespace fmdp::solver {

ProductWeights::ProductWeights(const ir::Model& model, FactoredValue factors)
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

ProductWeights ProductWeights::declared_by(const ir::Model& model, const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  std::vector<Piece> pieces;
  pieces.reserve(model.weights.size());
  for (const ir::Term& weight : model.weights) pieces.push_back(tabulator.piece(fixed_column, weight.expr));
  FactoredValue factors;
  for (LinearTerm& term : tabulator.tabulate(pieces)) factors.push_back(std::move(term.factor));
  return {model, std::move(factors)};
}

ProductWeights ProductWeights::all_on(const ir::Model& model, const ir::State& state) {
  const Sizes sizes = domain_sizes(model);
  FactoredValue factors;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    factors.emplace_back(constant_factor({ir::var_id(i)}, sizes, 0)).table[state[i]] = 1;
  }
  return {model, std::move(factors)};
}

Factor ProductWeights::marginal(const ir::Scope& scope) const {
  std::map<std::size_t, ir::Scope> parts;
  for (const ir::VarId variable : scope) parts[factor_of(variable)].push_back(variable);
  Factor product = constant_factor(scope, sizes_, 1);
  for (const auto& [owner, variables] : parts) {
    Factor part = constant_factor(variables, sizes_, 0);
    project(factors_[owner], variables).sum(factors_[owner].table.data(), part.table.data());
    project(product, variables).multiply(product.table.data(), part.table.data());
  }
  return product;
}

}  // namespace fmdp::solver
