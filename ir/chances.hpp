// The chances of the textbook distributions, as expressions of their parameters.
#pragma once

#include <vector>

#include "ir/expr.hpp"

namespace fmdp::ir {

// The most trials, or the largest mean, that may depend on variables. Beyond it the terms would overflow.
constexpr double largest_varying_count = 500;

// Each gives the chances of the counts from 0 to `most`.
std::vector<ExprId> binomial_chances(ExprPool& pool, ExprId trials, ExprId chance, int most);
std::vector<ExprId> poisson_chances(ExprPool& pool, ExprId mean, int most);

// The chance that a standard normal draw is below z, to within rounding.
ExprId normal_cdf(ExprPool& pool, ExprId z);

}  // namespace fmdp::ir
