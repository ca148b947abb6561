#include "solver/numeric/vectors.hpp"

#include "ir/vectorise.hpp"

namespace fmdp::solver {

FMDP_VECTORISED double fast_dot(std::span<const double> a, const double* b) {
  constexpr std::size_t lanes = 8;
  double sums[lanes] = {};
  const double* numbers = a.data();
  const std::size_t whole = a.size() / lanes * lanes;
  for (std::size_t first = 0; first < whole; first += lanes) {
    for (std::size_t k = 0; k < lanes; ++k) sums[k] += numbers[first + k] * b[first + k];
  }
  double sum = ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
  for (std::size_t i = whole, end = a.size(); i < end; ++i) sum += numbers[i] * b[i];
  return sum;
}

FMDP_VECTORISED void add_multiple(double* __restrict sum, double factor, std::span<const double> terms) {
  const double* __restrict numbers = terms.data();
  for (std::size_t i = 0, end = terms.size(); i < end; ++i) sum[i] += factor * numbers[i];
}

}  // namespace fmdp::solver
