#include "solver/fitting/residual_bounds.hpp"

#include <algorithm>
#include <cmath>

#include "ir/actions.hpp"
#include "solver/core/objective.hpp"
#include "solver/numeric/matrix.hpp"
#include "solver/presolve/reward_range.hpp"

namespace fmdp::solver {
namespace {

// True only if every state has a legal action, given that some state has.
bool legality_needs_no_state(const ir::Model& model, const ir::Budget& budget) {
  if (model.constraints.empty()) return true;
  ir::ExprPool pool = model.working_pool(budget, "searching for legal actions");
  const ir::ExprId legal = ir::all_constraints(model, pool);
  return ir::under_action(model, pool, {&legal, 1}, {})[0] == ir::ExprPool::one ||
         !ir::reads_state(model, pool, {&legal, 1});
}

double largest_size(const ir::Range& range) { return std::max(-range.low, range.high); }

}  // namespace

ResidualBounds::ResidualBounds(const ir::Model& model, const BasisTables& basis, const ir::Budget& budget)
    : model_(model),
      basis_(basis),
      start_means_(initial_means(model, basis, budget)),
      largest_reward_(largest_size(tight_reward_range(model))),
      always_has_action_(legality_needs_no_state(model, budget)) {}

// Along any episode, the rewards are V(start) plus the residuals, less V at the end.
Certificate ResidualBounds::prove(const Coefficients& weights, const Residual& residual,
                                  double tie_tolerance) const {
  constexpr double rounding = 1e-11;  // Enough for sums of tens of thousands of terms.
  double magnitude = largest_reward_;
  for (const auto& [column, factor] : basis_.terms) {
    const auto [low, high] = std::ranges::minmax(factor.table);
    magnitude += 2 * std::abs(weights[column]) * largest_size({low, high});
  }
  ir::Range values{0, 0, false};
  for (const Factor& factor : weighted_sum(basis_.terms, weights)) {
    values.low += std::ranges::min(factor.table);
    values.high += std::ranges::max(factor.table);
  }

  const double steps = model_.objective.discounted_steps();
  const double start = dot(weights, start_means_);
  const double allowance = steps * rounding * magnitude;
  // What the rest of the sum multiplies V by: at the end, and in each step where the discounts differ.
  const double at_end =
      model_.objective.horizon ? std::pow(model_.objective.discount, *model_.objective.horizon) : 0;
  const double along = steps * (model_.objective.discount - residual.discount);
  const double upper =
      start + steps * (residual.max + tie_tolerance) + along * values.high - at_end * values.low + allowance;
  const double lower = start + steps * residual.min + along * values.low - at_end * values.high - allowance;

  Certificate proved;
  proved.admit({{always_has_action_ ? lower : -HUGE_VAL, 1, Bound::Origin::residual},
                {upper, 1, Bound::Origin::residual}});
  return proved;
}

}  // namespace fmdp::solver
