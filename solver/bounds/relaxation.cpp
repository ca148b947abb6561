#include "solver/bounds/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/factored/listed_backup.hpp"
#include "solver/factored/width.hpp"

namespace fmdp::solver {
namespace {

// Estimates a table's size, knowing that its action variables may give way to a list of actions.
class TableCost {
 public:
  explicit TableCost(const Tabulator& tabulator) : tabulator_(tabulator) {
    const auto actions = list_few_actions(tabulator.model(), most_spare_choices, tabulator.budget());
    if (actions) actions_ = static_cast<double>(actions->size());
  }

  double operator()(const Piece& piece) const {
    const ir::Scope choices = without_state(tabulator_.model(), piece.scope);
    const auto states = std::span(piece.scope).first(piece.scope.size() - choices.size());
    return count_entries(states, tabulator_.sizes()) *
           std::min(actions_, count_entries(choices, tabulator_.sizes()));
  }

 private:
  const Tabulator& tabulator_;
  double actions_ = ir::Budget::unlimited;
};

std::vector<Piece> affordable_rewards(Tabulator& tabulator, const TableCost& cost, double most_entries) {
  std::vector<Piece> rewards = tabulator.expected_rewards();
  std::ranges::stable_sort(rewards, {}, cost);
  double entries = 0;
  for (Piece& reward : rewards) {
    entries += cost(reward);
    const double largest = tabulator.pool().range(reward.expr).high;
    if (entries <= most_entries || !std::isfinite(largest)) continue;
    reward = tabulator.piece(fixed_column, tabulator.pool().constant(largest));
  }
  return rewards;
}

// Renumbers the columns that stay, in the basis and in its back-projections.
Basis affordable_basis(const Basis& basis, std::vector<Piece>& projections, const TableCost& cost,
                       double most_entries) {
  std::vector<double> costs(basis.columns);
  for (const Piece& piece : projections) costs[piece.column] += cost(piece);
  std::vector<std::uint32_t> by_cost(basis.columns - first_function);
  std::iota(by_cost.begin(), by_cost.end(), first_function);
  std::ranges::stable_sort(by_cost, {}, [&](std::uint32_t column) { return costs[column]; });
  std::vector<bool> stays(basis.columns, true);
  double entries = 0;
  for (const std::uint32_t column : by_cost) stays[column] = (entries += costs[column]) <= most_entries;

  Basis kept{{}, 0};
  std::vector<std::uint32_t> renumbered;
  for (const bool column_stays : stays) {
    renumbered.push_back(static_cast<std::uint32_t>(kept.columns));
    kept.columns += column_stays ? 1 : 0;
  }
  for (const auto& [column, factor] : basis.terms) {
    if (stays[column]) kept.terms.push_back({renumbered[column], factor});
  }
  std::erase_if(projections, [&](const Piece& piece) { return !stays[piece.column]; });
  for (Piece& piece : projections) piece.column = renumbered[piece.column];
  return kept;
}

}  // namespace

Relaxation relax(const ir::Model& model, const Basis& basis, const Allowance& allowance,
                 const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  const TableCost cost(tabulator);
  std::vector<Piece> backup = tabulator.back_project(basis.terms);
  Basis kept = affordable_basis(basis, backup, cost, allowance.tables);
  for (Piece& reward : affordable_rewards(tabulator, cost, allowance.tables))
    backup.push_back(std::move(reward));

  GapNetwork network(make_action_network(tabulator, backup, kept, allowance.tree), kept, allowance.tree,
                     budget);
  return {std::move(kept), std::move(network)};
}

}  // namespace fmdp::solver
