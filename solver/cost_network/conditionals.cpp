#include "solver/cost_network/conditionals.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace fmdp::solver {
namespace {

// Well above the rounding in a bonus, which comes from its own terms and from the level of the whole value.
double tie_tolerance(const ListedBackup& backup, const Coefficients& weights) {
  double largest = 0;
  for (const ListedBackup::Change& change : backup.changes) {
    for (const auto& [column, factor] : change.terms) {
      if (column == fixed_column) continue;
      for (const double entry : factor.table) largest = std::max(largest, std::abs(weights[column] * entry));
    }
  }
  constexpr double of_terms = 1e-10, of_level = 1e-14;  // Relative errors, of a solved system and of one sum.
  return of_terms * largest + of_level * std::abs(weights[constant_column]);
}

void sort_by_bonus(std::vector<Conditional>& list, double tolerance) {
  std::sort(list.begin(), list.end(),
            [](const Conditional& a, const Conditional& b) { return a.bonus > b.bonus; });
  for (auto first = list.begin(); first != list.end();) {
    const double least = first->bonus - tolerance;
    const auto last = std::find_if(first, list.end(), [&](const Conditional& c) { return c.bonus < least; });
    std::sort(first, last, [](const Conditional& a, const Conditional& b) {
      return std::tie(a.action, a.entry) < std::tie(b.action, b.entry);
    });
    first = last;
  }
}

}  // namespace

bool Conditionals::same_order(const Conditionals& other) const {
  return std::equal(
      list.begin(), list.end(), other.list.begin(), other.list.end(),
      [](const Conditional& a, const Conditional& b) { return a.action == b.action && a.entry == b.entry; });
}

std::vector<Factor> bonus_tables(const ListedBackup& backup, const Coefficients& weights) {
  std::vector<Factor> tables;
  tables.reserve(backup.changes.size());
  for (const ListedBackup::Change& change : backup.changes) {
    Factor& table = tables.emplace_back(constant_factor(change.scope, backup.sizes, 0));
    for (const auto& [column, factor] : change.terms) add_into(table, factor, weights[column]);
    for (const LinearTerm& precondition : change.preconditions) add_into(table, precondition.factor);
  }
  return tables;
}

Conditionals greedy_conditionals(const ListedBackup& backup, const Coefficients& weights) {
  const std::vector<Factor> bonuses = bonus_tables(backup, weights);
  Conditionals greedy{{}, tie_tolerance(backup, weights)};
  for (std::uint32_t action = 0; action < bonuses.size(); ++action) {
    const std::vector<double>& table = bonuses[action].table;
    for (std::uint32_t entry = 0; entry < table.size(); ++entry) {
      if (table[entry] != impossible) greedy.list.push_back({action, entry, table[entry]});
    }
  }
  sort_by_bonus(greedy.list, greedy.tolerance);
  // Once every assignment of one action has come up, no state is left.
  std::vector<std::size_t> listed(bonuses.size());
  const auto last = std::find_if(greedy.list.begin(), greedy.list.end(), [&](const Conditional& conditional) {
    return ++listed[conditional.action] == bonuses[conditional.action].table.size();
  });
  if (last != greedy.list.end()) greedy.list.erase(last + 1, greedy.list.end());
  return greedy;
}

void impose(const ListedBackup& backup, const Conditional& conditional, ir::State& state) {
  const ir::Scope& scope = backup.changes[conditional.action].scope;
  std::vector<ir::Value> sizes;
  sizes.reserve(scope.size());
  for (const ir::VarId variable : scope) sizes.push_back(backup.sizes[ir::index(variable)]);
  decode_entry(scope, sizes, conditional.entry, state);
}

}  // namespace fmdp::solver
