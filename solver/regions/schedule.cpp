#include "solver/regions/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "ir/error.hpp"

namespace fmdp::solver {

Schedule::Schedule(const ir::Objective& objective, std::size_t most_stages) : discount(objective.discount) {
  constexpr double tuned_until = 0.03, proved_until = 1e-5;  // What is left of the discount.
  constexpr double longest = 1e5;                            // Each step takes a sweep.
  const auto steps_until = [&](double left) {
    const double steps =
        discount < 1 ? std::max(1.0, std::ceil(std::log(left) / std::log(discount))) : longest;
    return static_cast<std::size_t>(
        std::min({steps, longest, objective.horizon ? *objective.horizon : longest}));
  };
  const std::size_t count = steps_until(tuned_until);
  if (static_cast<double>(count) >= longest)
    throw ir::Error(ir::Fault::limit, "too-many-steps", "an episode has too many steps to sweep");
  proved_steps = steps_until(proved_until);
  if (!objective.horizon || proved_steps < static_cast<std::size_t>(*objective.horizon)) {
    const auto done = static_cast<double>(proved_steps);
    const double left = objective.horizon ? *objective.horizon - done : HUGE_VAL;
    steps_beyond = std::pow(discount, done) * objective.discounted_steps(left);
  }

  const std::size_t used = std::min(count, most_stages);
  weights.resize((used + lanes - 1) / lanes * lanes);
  // Each stage has a step, and a share of the others that grows with its number.
  const double growth = proved_steps > count ? 4 : 2;
  for (std::size_t stage = 0; stage < used; ++stage) {
    const double share = std::pow(static_cast<double>(stage + 1) / static_cast<double>(used), growth);
    const auto end = stage + 1 + static_cast<std::size_t>(share * static_cast<double>(count - used));
    for (std::size_t step = steps(); step < end; ++step) {
      stage_of_step.push_back(stage);
      weights[stage] += std::pow(discount, static_cast<double>(step));
    }
  }
}

}  // namespace fmdp::solver
