#include "ir/chances.hpp"

#include <cmath>
#include <numbers>

namespace fmdp::ir {
namespace {

bool is_large_constant(const ExprPool& pool, ExprId id) {
  return pool.is_constant(id) && pool.value(id) > largest_varying_count;
}

// The logarithm of a power, where 0^0 is 1.
double log_power(double base, double exponent) { return exponent == 0 ? 0 : exponent * std::log(base); }

}  // namespace

std::vector<ExprId> binomial_chances(ExprPool& pool, ExprId trials, ExprId chance, int most) {
  std::vector<ExprId> chances;
  if (is_large_constant(pool, trials) && pool.is_constant(chance)) {
    const double n = pool.value(trials), p = pool.value(chance);
    double log_ways = 0;
    for (int count = 0; count <= most; ++count) {
      chances.push_back(
          pool.constant(std::exp(log_ways + log_power(p, count) + log_power(1 - p, n - count))));
      log_ways += std::log((n - count) / (count + 1));
    }
    return chances;
  }
  const ExprId miss =
      pool.range(chance).is_boolean() ? pool.logical_not(chance) : pool.subtract(ExprPool::one, chance);
  ExprId ways = ExprPool::one;
  for (int count = 0; count <= most; ++count) {
    const ExprId successes = pool.constant(count);
    const ExprId failures = pool.make(Op::maximum, {pool.subtract(trials, successes), ExprPool::zero});
    chances.push_back(pool.make(Op::multiply, {ways, pool.make(Op::power, {chance, successes}),
                                               pool.make(Op::power, {miss, failures})}));
    ways = pool.make(Op::divide, {pool.multiply(ways, failures), pool.constant(count + 1)});
  }
  return chances;
}

std::vector<ExprId> poisson_chances(ExprPool& pool, ExprId mean, int most) {
  std::vector<ExprId> chances;
  if (is_large_constant(pool, mean)) {
    double log_chance = -pool.value(mean);
    for (int count = 0; count <= most; ++count) {
      chances.push_back(pool.constant(std::exp(log_chance)));
      log_chance += std::log(pool.value(mean) / (count + 1));
    }
    return chances;
  }
  ExprId chance = pool.make(Op::exp, {pool.negate(mean)});
  for (int count = 0; count <= most; ++count) {
    chances.push_back(chance);
    chance = pool.make(Op::divide, {pool.multiply(chance, mean), pool.constant(count + 1)});
  }
  return chances;
}

// The midpoint rule on the integral for erfc, with the correction for its pole (Hunter and Regan 1972). Its
// error is about e^(-π²/h²). It needs only operators that every export has.
ExprId normal_cdf(ExprPool& pool, ExprId z) {
  using std::numbers::pi, std::numbers::sqrt2;
  if (pool.is_constant(z)) return pool.constant(std::erfc(-pool.value(z) / sqrt2) / 2);
  constexpr double h = 0.5, widest = 26;  // Beyond that, the tail is below the least double.
  constexpr int terms = 12;
  const auto scaled = [&](double factor, ExprId id) { return pool.multiply(pool.constant(factor), id); };
  const auto clamped = [&](ExprId id, double low, double high) {
    return pool.make(Op::minimum, {pool.make(Op::maximum, {id, pool.constant(low)}), pool.constant(high)});
  };
  const ExprId x = clamped(scaled(-1 / sqrt2, z), -widest, widest);
  const ExprId square = pool.make(Op::power, {x, pool.constant(2)});
  std::vector<ExprId> parts;
  for (int k = 0; k < terms; ++k) {
    const double node = (k + 0.5) * (k + 0.5) * h * h;
    parts.push_back(
        pool.make(Op::divide, {pool.constant(std::exp(-node)), pool.add(square, pool.constant(node))}));
  }
  const ExprId sum = pool.make(
      Op::multiply,
      {pool.constant(h / pi), x, pool.make(Op::exp, {pool.negate(square)}), pool.make(Op::add, parts)});
  const ExprId pole = pool.add(ExprPool::one, pool.make(Op::exp, {scaled(2 * pi / h, x)}));
  return clamped(pool.add(sum, pool.make(Op::divide, {ExprPool::one, pole})), 0, 1);
}

}  // namespace fmdp::ir
