#include <doctest/doctest.h>

#include "solver/certificate/certificate.hpp"
#include "solver/policy/agent.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/random_model.hpp"

using namespace fmdp;
using testing::FlatModel;

TEST_CASE("the exact method's value, policy and certificate equal brute force") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const ir::Model model = testing::random_model(seed);
    const FlatModel flat(model);
    const double optimum = flat.optimal_return();
    const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
    const auto agent = solver::make_agent(model, solution.policy);
    const double earned =
        flat.policy_return([&](const ir::State& state, int left) { return agent->act(state, left); });
    const solver::Certificate certificate = solution.certificate.value();
    REQUIRE(solution.initial_value.value() == doctest::Approx(optimum).epsilon(1e-9));
    REQUIRE(earned == doctest::Approx(optimum).epsilon(1e-9));
    REQUIRE(certificate.lower.value() <= earned + 1e-11);
    REQUIRE(certificate.upper.value() >= optimum - 1e-11);
    REQUIRE(certificate.upper.value() - certificate.lower.value() < 1e-8);
  }
}

TEST_CASE("a stationary policy on a small model gets an exact lower bound") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = testing::random_model(seed);
    const solver::Policy policy = solver::DefaultPolicy{};
    const auto agent = solver::make_agent(model, policy);
    const double earned = FlatModel(model).policy_return(
        [&](const ir::State& state, int left) { return agent->act(state, left); });
    const solver::Certificate certificate = solver::bound_from_below(model, policy, {});
    REQUIRE(certificate.test == solver::Certificate::Test::exact);
    REQUIRE(certificate.lower.value() == doctest::Approx(earned).epsilon(1e-9));
  }
}
