// Limited-memory BFGS for a smooth convex function that can estimate its own curvature.
#pragma once

#include <functional>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::solver {

struct Slope {
  double value = 0;
  std::vector<double> gradient;
  std::vector<double> curvature;  // Positive, and roughly the Hessian's diagonal.
};

using SmoothFunction = std::function<void(const std::vector<double>& point, Slope& slope)>;

// Moves `point` downhill until ten steps gain less than `least_gain`, or the evaluations or the budget run
// out. Returns how many evaluations it made.
int descend(const SmoothFunction& function, std::vector<double>& point, int most_evaluations,
            double least_gain, const ir::Budget& budget);

}  // namespace fmdp::solver
