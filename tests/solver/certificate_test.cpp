#include "solver/certificate/certificate.hpp"

#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("a stationary policy on a small model gets an exact lower bound") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const solver::Certificate certificate = solver::bound_from_below(model, solver::DefaultPolicy{}, {});
    REQUIRE(certificate.test == solver::Certificate::Test::exact);
    REQUIRE(certificate.lower.value() ==
            doctest::Approx(true_return(model, solver::DefaultPolicy{})).epsilon(1e-9));
  }
}

TEST_CASE("lower bounds from episodes fail no more often than their confidence allows") {
  int t_failures = 0;
  int bernstein_bounds = 0;
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const double truth = true_return(model, solver::DefaultPolicy{});
    const std::size_t episodes = seed % 5 == 0 ? 1000 : 100;
    const solver::Certificate bound =
        solver::bound_by_episodes(model, solver::DefaultPolicy{}, episodes, {.seed = seed});
    const bool holds = bound.lower.value() <= truth + 1e-9;
    t_failures += bound.test == solver::Certificate::Test::t && !holds;
    bernstein_bounds += bound.test == solver::Certificate::Test::bernstein;
    if (bound.test != solver::Certificate::Test::t) CHECK(holds);
  }
  // At a true rate of 1%, more than 12 failures in 500 has a chance of 0.2%.
  MESSAGE("t failures: ", t_failures, "; Bernstein bounds: ", bernstein_bounds);
  CHECK(t_failures <= 12);
  CHECK(bernstein_bounds >= 50);
}

TEST_CASE("the lower bound allows for what a truncated episode would still lose") {
  const ir::Model model =
      model_from_text("state x: bool = true; default { x' = true; } reward -1000 * x; discount 0.99;");
  const double lower = solver::bound_by_episodes(model, solver::DefaultPolicy{}, 100, {}).lower.value();
  CHECK(lower <= -1000 / (1 - 0.99));
  CHECK(lower == doctest::Approx(-100'000).epsilon(1e-9));
}

TEST_CASE("many equal returns do not rule out a loss too rare to be seen") {
  const ir::Model model = model_from_text(
      "state hit: bool = false; default { hit' ~ bernoulli(1e-7); } reward -hit; horizon 2; discount 1;");
  CHECK(solver::bound_by_episodes(model, solver::DefaultPolicy{}, 20'000, {}).lower.value() <= -1e-7);
}

TEST_CASE("a hundred equal returns do not rule out a loss of one in a hundred") {
  const ir::Model model = model_from_text(
      "state hit: bool = false; default { hit' ~ bernoulli(0.01); } reward -hit; horizon 2; discount 1;");
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    CAPTURE(seed);
    CHECK(solver::bound_by_episodes(model, solver::DefaultPolicy{}, 100, {.seed = seed}).lower.value() <=
          -0.01);
  }
}

TEST_CASE("without time for episodes the lower bound is unknown") {
  const solver::Certificate certificate =
      solver::certify(ring_of(30), solver::DefaultPolicy{}, {.budget = ir::Budget(0)});
  CHECK_FALSE(certificate.lower);
  CHECK_FALSE(certificate.gap());
}

}  // namespace fmdp::testing
