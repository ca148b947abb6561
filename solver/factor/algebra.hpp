// Scopes, factors, and sums of factors whose weights are yet to be chosen (section 6 of the paper).
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <map>
#include <span>
#include <vector>

#include "solver/factor/factor.hpp"
#include "solver/factor/index_map.hpp"

namespace fmdp::solver {

// In a sum that is maximised, the value of what is ruled out.
constexpr double impossible = -std::numeric_limits<double>::infinity();

using Sizes = std::vector<ir::Value>;  // Of each variable's domain, by variable.

ir::Scope scope_union(const ir::Scope& a, const ir::Scope& b);
bool scope_contains(const ir::Scope& large, const ir::Scope& small);
double count_entries(std::span<const ir::VarId> scope, const Sizes& sizes);

Factor constant_factor(const ir::Scope& scope, const Sizes& sizes, double value);
inline IndexMap index_map_of(const Factor& from, const ir::Scope& onto) {
  return {from.scope, from.sizes, onto};
}
// The scope of `part` lies within that of `whole`.
void add_into(Factor& whole, const Factor& part, double scale = 1);
// Writes the values that an entry of a table stands for into `values`, which is indexed by variable.
void decode_entry(std::span<const ir::VarId> scope, std::span<const ir::Value> sizes, std::size_t entry,
                  std::span<ir::Value> values);

// The same sum, with each factor added into one that contains its scope. Constants stay apart.
FactoredValue merge_factors(FactoredValue factors);

// Several terms may share a column, and so a weight.
struct LinearTerm {
  std::uint32_t column = 0;
  Factor factor;
};
using LinearFunction = std::vector<LinearTerm>;
using Coefficients = std::vector<double>;  // By column.

// The column of rewards and constraints, whose weight is 1.
constexpr std::uint32_t fixed_column = 0;

FactoredValue weighted_sum(const LinearFunction& function, const Coefficients& weights);
void append_scopes(std::vector<ir::Scope>& scopes, const LinearFunction& function);

std::map<ir::Scope, std::vector<const LinearTerm*>> terms_by_scope(const LinearFunction& function);

template <class Item>
std::vector<ir::Scope> scopes_of(const std::vector<Item>& items) {
  std::vector<ir::Scope> scopes(items.size());
  std::ranges::transform(items, scopes.begin(), &Item::scope);
  return scopes;
}

}  // namespace fmdp::solver
