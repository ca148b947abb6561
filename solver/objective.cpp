// What a model asks to be maximised, and how far a policy is from it.
#include <algorithm>
#include <cmath>

#include "solver/solve.hpp"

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

std::optional<double> Certificate::gap() const {
  if (!lower || !upper) return std::nullopt;
  const double size = std::max(std::abs(*upper), std::abs(*lower));
  return size == 0 ? 0 : (*upper - *lower) / size;
}

}  // namespace fmdp::solver
