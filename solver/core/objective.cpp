#include "solver/core/objective.hpp"

#include <algorithm>
#include <cmath>

namespace fmdp::solver {

ir::Objective planning_objective(const ir::Model& model, const SolveOptions& options) {
  // The stand-in looks half the horizon ahead, which is what is left on average, and at least two steps.
  constexpr double horizon_share = 0.5, least_discount = 0.5;
  const auto [discount, horizon] = model.objective;
  if (options.plan_discount && !(*options.plan_discount >= 0 && *options.plan_discount < 1)) {
    throw ir::Error(ir::Fault::usage, "plan-discount",
                    "the planning discount must be at least 0 and below 1");
  }
  if (discount < 1) return {discount};
  if (!horizon) {
    throw ir::Error(ir::Fault::input, "no-objective",
                    "the model is undiscounted and has no horizon, so its return may be infinite; set a "
                    "discount below 1 (--discount G) or a horizon (--horizon N)");
  }
  return {options.plan_discount.value_or(std::max(least_discount, 1 - 1 / (horizon_share * *horizon)))};
}

int episode_length(const ir::Model& model, double cutoff) {
  constexpr double longest = 1e9;  // Fits an int.
  if (model.objective.horizon) return *model.objective.horizon;
  const double steps = std::log(cutoff) / std::log(planning_objective(model, {}).discount);
  return static_cast<int>(std::clamp(std::ceil(steps), 1.0, longest));
}

ir::Error overflow_error(const ir::Model& model) {
  const auto largest = std::ranges::max_element(model.rewards, {}, [&](const ir::Term& reward) {
    return std::max(-model.pool.range(reward.expr).low, model.pool.range(reward.expr).high);
  });
  return {ir::Fault::input, "return-overflow",
          "the return overflows, as it exceeds 1e308 in size; scale the rewards down",
          largest == model.rewards.end() ? nullptr : largest->origin};
}

}  // namespace fmdp::solver
