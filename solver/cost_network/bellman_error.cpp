#include "solver/cost_network/bellman_error.hpp"

#include <algorithm>

#include "solver/basis/width.hpp"
#include "solver/factor/elimination.hpp"

namespace fmdp::solver {

namespace {

// Larger mini-buckets cost much and tighten the bounds little.
constexpr double most_inexact_entries = 1 << 16;

}  // namespace

BellmanError::BellmanError(const ListedProblem& problem, double most_entries, const ir::Budget& budget)
    : problem_(problem),
      budget_(budget),
      residual_(problem.default_residual(problem.discount)),
      ordering_(find_ordering(scopes(), problem.backup.sizes, budget, {.shallow = true})),
      tree_(plan_within(
          scopes(), problem.backup.sizes, ordering_,
          ordering_.entries <= most_entries ? most_entries : std::min(most_entries, most_inexact_entries),
          budget)) {
  for (const LinearTerm& term : residual_) term_places_.push_back(tree_.place(term.factor.scope));
  for (const ir::Scope& scope : problem.backup.action_scopes()) action_places_.push_back(tree_.place(scope));
}

std::vector<ir::Scope> BellmanError::scopes() const {
  std::vector<ir::Scope> all = problem_.backup.action_scopes();
  append_scopes(all, residual_);
  return all;
}

void BellmanError::scan(const Conditionals& policy, const Coefficients& weights, double sign, double floor,
                        const std::function<double(Extreme)>& visit) const {
  const std::vector<Factor> bonuses = bonus_tables(problem_.backup, discounted(weights, problem_.discount));
  Elimination network(tree_, Semiring::max_sum);
  for (std::size_t i = 0; i < residual_.size(); ++i) {
    network.absorb(term_places_[i], residual_[i].factor.table, sign * weights[residual_[i].column]);
  }
  // Over the states that no conditional has claimed, when it was last computed. It only falls.
  double ceiling = network.total();
  for (const Conditional& conditional : policy.list) {
    budget_.check("computing the Bellman error");
    const EliminationTree::Placement& place = action_places_[conditional.action];
    const double bonus = sign * bonuses[conditional.action].table[conditional.entry];
    if (ceiling + bonus > floor) ceiling = network.total();
    if (ceiling + bonus > floor) {
      network.assume(place, conditional.entry);
      if (const double error = network.total() + bonus; error > floor) {
        Extreme extreme{error, conditional.action, problem_.model.default_state()};
        network.best_assignment(extreme.state);
        floor = visit(std::move(extreme));
      }
    }
    network.exclude(place, conditional.entry);
  }
}

BellmanError::Extreme BellmanError::largest(const Conditionals& policy, const Coefficients& weights,
                                            double sign) const {
  Extreme best;
  scan(policy, weights, sign, impossible, [&](Extreme extreme) {
    best = std::move(extreme);
    return best.error;
  });
  return best;
}

double BellmanError::max_norm(const Conditionals& policy, const Coefficients& weights) const {
  return std::max(largest(policy, weights, 1).error, largest(policy, weights, -1).error);
}

Residual BellmanError::residual(const Conditionals& greedy, const Coefficients& weights) const {
  Extreme above = largest(greedy, weights, 1);
  Extreme below = largest(greedy, weights, -1);
  Residual residual{above.error, -below.error, exact(), problem_.discount,
                    std::move(above.error > below.error ? above.state : below.state)};
  residual.loss_bound = loss_bound(residual, greedy.tolerance);
  return residual;
}

}  // namespace fmdp::solver
