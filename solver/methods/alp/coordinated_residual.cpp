// The Bellman residual of a value function that meets the approximate LP's constraints, without a decision
// list: eliminating the action leaves TV − V as a sum of tables over the state, which is then minimised.
#include "solver/methods/alp/approximate_lp.hpp"

#include <algorithm>

#include "solver/basis/width.hpp"
#include "solver/cost_network/bellman_error.hpp"
#include "solver/factor/elimination.hpp"

namespace fmdp::solver {
namespace {

constexpr double most_residual_entries = 1 << 22;  // It runs once, so it may be larger than the LP.

// TV, which is `impossible` where no action is legal.
std::optional<FactoredValue> best_q(const ir::Model& model, const FactoredQ& q, const Coefficients& weights,
                                    const ir::Budget& budget) {
  if (q.price_count > 0) return std::nullopt;
  FactoredValue factors = weighted_sum(q.backup, weights);
  factors.insert(factors.end(), q.conditions.begin(), q.conditions.end());
  FactoredValue by_state;
  FactoredValue by_action;
  for (Factor& factor : factors) {
    (without_state(model, factor.scope).empty() ? by_state : by_action).push_back(std::move(factor));
  }
  const std::vector<ir::Scope> scopes = scopes_of(by_action);
  const Ordering ordering = find_ordering(scopes, q.sizes, budget, {.kept = model.state_count});
  if (ordering.entries > most_residual_entries) return std::nullopt;
  const EliminationTree tree = plan_within(scopes, q.sizes, ordering, most_residual_entries, budget);
  Elimination elimination(tree, Semiring::max_sum);
  for (const Factor& factor : by_action) elimination.absorb(tree.place(factor.scope), factor.table);
  for (Factor& factor : elimination.remainder()) by_state.push_back(std::move(factor));
  return by_state;
}

std::optional<FactoredValue> default_q(const ir::Model& model, const BasisTables& basis,
                                       const Coefficients& weights, const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  const ExprBackup listed = list_backup(tabulator, tabulator.backup(basis), {ir::Action()});
  if (listed.changes.empty() || !listed.changes.front().preconditions.empty()) return std::nullopt;
  return weighted_sum(tabulator.tabulate(listed.baseline), weights);
}

}  // namespace

std::optional<Residual> coordinated_residual(const ir::Model& model, const FactoredQ& q,
                                             const BasisTables& basis, const Coefficients& weights,
                                             double discount, bool exact, const ir::Budget& budget) {
  std::optional<FactoredValue> shortfall = best_q(model, q, discounted(weights, discount), budget);
  exact = exact && shortfall;
  if (!shortfall) shortfall = default_q(model, basis, discounted(weights, discount), budget);
  if (!shortfall) return std::nullopt;
  for (Factor& factor : *shortfall) {
    for (double& entry : factor.table) entry = entry == impossible ? impossible : -entry;
  }
  for (Factor& factor : weighted_sum(basis.terms, weights)) shortfall->push_back(std::move(factor));
  const std::vector<ir::Scope> scopes = scopes_of(*shortfall);
  const Ordering ordering = find_ordering(scopes, q.sizes, budget);
  const EliminationTree tree = plan_within(scopes, q.sizes, ordering, most_residual_entries, budget);
  Elimination elimination(tree, Semiring::max_sum);
  for (const Factor& factor : *shortfall) elimination.absorb(tree.place(factor.scope), factor.table);
  Residual residual{0, std::min(0.0, -elimination.total()), exact && tree.exact(), discount,
                    model.default_state()};
  elimination.best_assignment(residual.witness);
  residual.loss_bound = loss_bound(residual, 0);
  return residual;
}

}  // namespace fmdp::solver
