#include "solver/certificate/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/basis/width.hpp"
#include "solver/cost_network/listed_backup.hpp"

namespace fmdp::solver {
namespace {

// Estimates a table's size, knowing that its action variables may give way to a list of actions.
class TableCost {
 public:
  explicit TableCost(const Tabulator& tabulator) : tabulator_(tabulator) {
    const auto actions = list_few_actions(tabulator.model(), most_spare_choices, tabulator.budget());
    if (actions) actions_ = static_cast<double>(actions->size());
  }

  double operator()(const ExprTerm& term) const {
    const ir::Scope choices = without_state(tabulator_.model(), term.scope);
    const auto states = std::span(term.scope).first(term.scope.size() - choices.size());
    return count_entries(states, tabulator_.sizes()) *
           std::min(actions_, count_entries(choices, tabulator_.sizes()));
  }

 private:
  const Tabulator& tabulator_;
  double actions_ = ir::Budget::unlimited;
};

std::vector<ExprTerm> affordable_rewards(Tabulator& tabulator, const TableCost& cost, double most_entries) {
  std::vector<ExprTerm> rewards = tabulator.expected_rewards();
  std::ranges::stable_sort(rewards, {}, cost);
  double entries = 0;
  for (ExprTerm& reward : rewards) {
    entries += cost(reward);
    const double largest = tabulator.pool().range(reward.expr).high;
    if (entries <= most_entries || !std::isfinite(largest)) continue;
    reward = tabulator.term_of(fixed_column, tabulator.pool().constant(largest));
  }
  return rewards;
}

// Renumbers the columns that stay, in the basis and in its back-projections.
BasisTables affordable_basis(const BasisTables& basis, std::vector<ExprTerm>& projections,
                             const TableCost& cost, double most_entries) {
  std::vector<double> costs(basis.columns);
  for (const ExprTerm& term : projections) costs[term.column] += cost(term);
  std::vector<std::uint32_t> by_cost(basis.columns - first_function);
  std::iota(by_cost.begin(), by_cost.end(), first_function);
  std::ranges::stable_sort(by_cost, {}, [&](std::uint32_t column) { return costs[column]; });
  std::vector<bool> stays(basis.columns, true);
  double entries = 0;
  for (const std::uint32_t column : by_cost) stays[column] = (entries += costs[column]) <= most_entries;

  BasisTables kept{{}, 0};
  std::vector<std::uint32_t> renumbered;
  for (const bool column_stays : stays) {
    renumbered.push_back(static_cast<std::uint32_t>(kept.columns));
    kept.columns += column_stays ? 1 : 0;
  }
  for (const auto& [column, factor] : basis.terms) {
    if (stays[column]) kept.terms.push_back({renumbered[column], factor});
  }
  std::erase_if(projections, [&](const ExprTerm& term) { return !stays[term.column]; });
  for (ExprTerm& term : projections) term.column = renumbered[term.column];
  return kept;
}

}  // namespace

Relaxation relax(const ir::Model& model, const BasisTables& basis, const Allowance& allowance,
                 const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  const TableCost cost(tabulator);
  std::vector<ExprTerm> backup = tabulator.back_project(basis.terms);
  BasisTables kept = affordable_basis(basis, backup, cost, allowance.tables);
  for (ExprTerm& reward : affordable_rewards(tabulator, cost, allowance.tables))
    backup.push_back(std::move(reward));

  BellmanNetwork network(make_factored_q(tabulator, backup, kept, allowance.tree), kept, allowance.tree,
                         budget);
  return {std::move(kept), std::move(network)};
}

}  // namespace fmdp::solver
