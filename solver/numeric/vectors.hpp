// Short loops over dense vectors. Each sum has a fixed order, so all processors compute the same bits.
#pragma once

#include <span>

namespace fmdp::solver {

// `b` is at least as long as `a`.
double fast_dot(std::span<const double> a, const double* b);
// sum += factor * terms
void add_multiple(double* sum, double factor, std::span<const double> terms);

}  // namespace fmdp::solver
