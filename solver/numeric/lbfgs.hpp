// Limited-memory BFGS for a smooth convex function that can estimate its own curvature.
#pragma once

#include <functional>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::solver {

// A positive definite matrix with one band beside its diagonal.
struct BandMatrix {
  std::vector<double> diagonal;
  std::vector<double> band;  // Entry i joins i and i + stride.
  std::size_t stride = 1;
};

struct Derivatives {
  double value = 0;
  std::vector<double> gradient;
  BandMatrix curvature;  // Roughly the Hessian.
};

using SmoothFunction = std::function<void(const std::vector<double>& point, Derivatives& derivatives)>;

// Moves `point` downhill until ten steps gain less than `least_gain`, or the evaluations or the budget run
// out. Returns how many evaluations it made.
int minimise_by_lbfgs(const SmoothFunction& function, std::vector<double>& point, int most_evaluations,
                      double least_gain, const ir::Budget& budget);

}  // namespace fmdp::solver
