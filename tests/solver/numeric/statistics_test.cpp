// The betting test keeps its confidence, and wastes little.
#include "solver/numeric/statistics.hpp"
#include "ir/random.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {

TEST_CASE("the betting bound holds even for one who stops as soon as it fails") {
  constexpr int runs = 300;
  constexpr double risk = 0.1;
  int failures = 0;
  for (int run = 0; run < runs; ++run) {
    ir::Random random(run);
    std::vector<double> samples;
    bool failed = false;
    while (samples.size() < 256 && !failed) {
      for (int i = 0; i < 8; ++i) samples.push_back(random.uniform() < 0.3 ? -1 : 1);
      failed = solver::betting_lower_bound(samples, -1, 256, risk) > 0.4;
    }
    failures += failed;
  }
  CHECK(failures <= risk * runs);
  CHECK(failures > 0);  // It is not so wide as to be idle.
}

TEST_CASE("the betting bound costs little more than any sound test must") {
  // Equal samples cannot rule out the worst at a chance of 1 - 0.01^(1/n).
  const std::vector<double> equal(1000, 1);
  const double limit = std::pow(0.01, 1 / 1000.0);
  CHECK(solver::betting_lower_bound(equal, 0, 1000, 0.01) <= limit);
  CHECK(1 - solver::betting_lower_bound(equal, 0, 1000, 0.01) < 1.15 * (1 - limit));

  std::vector<double> coins(10'000);
  for (std::size_t i = 0; i < coins.size(); ++i) coins[i] = i % 2;
  constexpr double standard_error = 0.005;
  CHECK(solver::betting_lower_bound(coins, 0, 10'000, 0.01) > 0.5 - 3.3 * standard_error);
  CHECK(solver::betting_lower_bound(coins, 0, 200'000, 0.01) > 0.5 - 4.3 * standard_error);  // Cut short.
}

}  // namespace fmdp::testing
