#include "solver/core/objective.hpp"

#include <algorithm>
#include <cmath>

namespace fmdp::solver {

double planning_discount(const ir::Model& model, const SolveOptions& options) {
  if (options.plan_discount && !(*options.plan_discount >= 0 && *options.plan_discount < 1)) {
    throw ir::Error(ir::Fault::usage, "plan-discount",
                    "the planning discount must be at least 0 and below 1");
  }
  if (model.discount < 1) return model.discount;
  if (!model.horizon) {
    throw ir::Error(ir::Fault::input, "no-objective",
                    "the model is undiscounted and has no horizon, so its return may be infinite; set a "
                    "discount below 1 (--discount G) or a horizon (--horizon N)");
  }
  return options.plan_discount.value_or(std::max(0.5, 1 - 2.0 / *model.horizon));
}

double discounted_steps(double discount, double steps) {
  // This form has no cancellation when the discount is near 1.
  return discount == 1 ? steps : -std::expm1(steps * std::log(discount)) / (1 - discount);
}

double discounted_steps(const ir::Model& model) {
  return discounted_steps(model.discount, model.horizon ? *model.horizon : HUGE_VAL);
}

ir::Range reward_range(const ir::Model& model) {
  ir::Range total{0, 0, false};
  for (const ir::Term& reward : model.rewards) {
    total.low += model.pool.range(reward.expr).low;
    total.high += model.pool.range(reward.expr).high;
  }
  return total;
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
