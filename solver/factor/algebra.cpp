#include "solver/factor/algebra.hpp"

#include <algorithm>
#include <iterator>
#include <unordered_map>

namespace fmdp::solver {

ir::Scope scope_union(const ir::Scope& a, const ir::Scope& b) {
  ir::Scope both;
  both.reserve(a.size() + b.size());
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

bool scope_contains(const ir::Scope& large, const ir::Scope& small) {
  return std::includes(large.begin(), large.end(), small.begin(), small.end());
}

double count_entries(std::span<const ir::VarId> scope, const Sizes& sizes) {
  double entries = 1;
  for (const ir::VarId variable : scope) entries *= sizes[ir::index(variable)];
  return entries;
}

Factor constant_factor(const ir::Scope& scope, const Sizes& sizes, double value) {
  Factor factor{scope, {}, std::vector<double>(static_cast<std::size_t>(count_entries(scope, sizes)), value)};
  factor.sizes.reserve(scope.size());
  for (const ir::VarId variable : scope) factor.sizes.push_back(sizes[ir::index(variable)]);
  return factor;
}

void add_into(Factor& whole, const Factor& part, double scale) {
  index_map_of(whole, part.scope).add(whole.table.data(), part.table.data(), scale);
}

void decode_entry(std::span<const ir::VarId> scope, std::span<const ir::Value> sizes, std::size_t entry,
                  std::span<ir::Value> values) {
  for (std::size_t i = 0; i < scope.size(); ++i) {
    values[ir::index(scope[i])] = static_cast<ir::Value>(entry % sizes[i]);
    entry /= sizes[i];
  }
}

FactoredValue merge_factors(FactoredValue factors) {
  std::stable_sort(factors.begin(), factors.end(),
                   [](const Factor& a, const Factor& b) { return a.scope.size() > b.scope.size(); });
  FactoredValue merged;
  std::unordered_map<ir::VarId, std::vector<std::size_t>> holders;
  const auto home_of = [&](const ir::Scope& scope) -> Factor* {
    if (scope.empty()) return !merged.empty() && merged.back().scope.empty() ? &merged.back() : nullptr;
    for (const std::size_t position : holders[scope.back()]) {
      if (scope_contains(merged[position].scope, scope)) return &merged[position];
    }
    return nullptr;
  };
  for (Factor& factor : factors) {
    if (Factor* home = home_of(factor.scope)) {
      add_into(*home, factor);
      continue;
    }
    for (const ir::VarId variable : factor.scope) holders[variable].push_back(merged.size());
    merged.push_back(std::move(factor));
  }
  return merged;
}

FactoredValue weighted_sum(const LinearFunction& function, const Coefficients& weights) {
  FactoredValue factors;
  factors.reserve(function.size());
  for (const LinearTerm& term : function) {
    factors.push_back(term.factor);
    for (double& entry : factors.back().table) entry *= weights[term.column];
  }
  return merge_factors(std::move(factors));
}

void append_scopes(std::vector<ir::Scope>& scopes, const LinearFunction& function) {
  for (const LinearTerm& term : function) {
    if (scopes.empty() || scopes.back() != term.factor.scope) scopes.push_back(term.factor.scope);
  }
}

std::map<ir::Scope, std::vector<const LinearTerm*>> terms_by_scope(const LinearFunction& function) {
  std::map<ir::Scope, std::vector<const LinearTerm*>> terms;
  for (const LinearTerm& term : function) terms[term.factor.scope].push_back(&term);
  return terms;
}

}  // namespace fmdp::solver
