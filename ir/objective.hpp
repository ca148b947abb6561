// What a policy is to maximise: the expected sum of discounted rewards, over a horizon or for ever; or
// the long-run reward per step.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace fmdp::ir {

struct Objective {
  double discount = 1;
  std::optional<int> horizon;
  bool is_average = false;  // It then has no discount or horizon.

  static Objective average() { return {1, std::nullopt, true}; }

  // The sum of the discount's powers over one or more steps, perhaps infinitely many.
  double discounted_steps(double steps) const {
    // This form has no cancellation when the discount is near 1.
    return discount == 1 ? steps : -std::expm1(steps * std::log(discount)) / (1 - discount);
  }
  double discounted_steps() const { return discounted_steps(horizon ? *horizon : HUGE_VAL); }
  // Whether bounded rewards give a bounded return.
  bool is_bounded() const { return horizon || discount < 1; }
  // Whether it is the plain sum until a terminal state.
  bool is_total() const { return !is_bounded() && !is_average; }

  // As agents count them: with the step in hand, and 0 without a horizon.
  int steps_left(int steps_done) const { return horizon ? *horizon - steps_done : 0; }
  // A count that is unknown (0), or beyond the horizon, stands for the whole horizon.
  int within_horizon(int steps_left) const {
    return steps_left <= 0 ? horizon.value_or(0) : std::min(steps_left, horizon.value_or(0));
  }

  bool operator==(const Objective&) const = default;
};

}  // namespace fmdp::ir
