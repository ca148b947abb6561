// Dense linear algebra.
#include "solver/numeric/matrix.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE("a linear system of several strips is solved") {
  constexpr std::size_t size = 1100;
  ir::Random random(1);
  solver::Matrix matrix(size, {});
  Numbers wanted(size);
  for (std::size_t j = 0; j < size; ++j) {
    wanted[j] = random.uniform();
    for (std::size_t i = 0; i < size; ++i) matrix(i, j) = random.uniform() - 0.5;
  }
  const Numbers right = matrix.times(wanted);
  const Numbers found = solver::LinearSolver(std::move(matrix), {}).solve(right);
  double error = 0;
  for (std::size_t j = 0; j < size; ++j) error += std::abs(found[j] - wanted[j]);
  CHECK(error < 1e-6);
}

}  // namespace fmdp::testing
