#include <fmt/core.h>

#include "solver/certificate/certificate.hpp"

#include <fmt/format.h>

#include "solver/methods/method.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("a stationary policy on a small model gets an exact lower bound") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const solver::Certificate certificate = solver::bound_from_below(model, solver::DefaultPolicy{}, {});
    REQUIRE(certificate.lower.origin == solver::Bound::Origin::exact);
    REQUIRE(known(certificate.lower) ==
            doctest::Approx(true_return(model, solver::DefaultPolicy{})).epsilon(1e-9));
  }
}

// Most get one or two draws a step that may bring a loss. Losses run from common and small to rare and huge,
// with a mean that is of the order of the other rewards.
ir::Model model_with_rare_losses(std::uint64_t seed) {
  ir::Random random(seed, 7);
  // A loss that comes a step late cannot be averaged away.
  if (seed % 2 == 1) {
    const double chance = std::pow(10, -1 - 5 * random.uniform());
    return model_from_text(
        fmt::format("state busy: bool = true; state hit: bool = false;"
                    "default {{ busy' ~ bernoulli(0.6); hit' ~ bernoulli({:.9f}); }}"
                    "reward 3 * busy; cost {:.3f} * hit; horizon {};",
                    chance, 2 * random.uniform() / chance, 2 + seed % 7));
  }
  ir::Model model = random_model(seed);
  for (std::size_t i = 0, count = seed % 4 == 0 ? 0 : 1 + random.below(2); i < count; ++i) {
    const ir::VarId id = ir::var_id(model.variables.size());
    model.variables.push_back({"accident", ir::Role::intermediate, ir::Domain::boolean()});
    const double chance = std::pow(10, -1 - 5 * random.uniform());
    model.transition.push_back({id, model.pool.make(ir::Op::bernoulli, {model.pool.constant(chance)})});
    const ir::ExprId loss = model.pool.constant(-2 * random.uniform() / chance);
    model.rewards.push_back({model.pool.multiply(model.pool.variable(id, ir::Domain::boolean()), loss)});
    model.terminal = ir::ExprPool::zero;  // Accidents go on there.
  }
  return model;
}

TEST_CASE("lower bounds from episodes fail no more often than their confidence allows") {
  constexpr int models = 500;
  constexpr int runs_per_model = 4;
  int failures = 0;
  int fooled_estimates = 0;
  int informative = 0;
  for (std::uint64_t seed = 0; seed < models; ++seed) {
    CAPTURE(seed);
    const ir::Model model = model_with_rare_losses(seed);
    const double truth = true_return(model, solver::DefaultPolicy{});
    for (std::uint64_t run = 0; run < runs_per_model; ++run) {
      const solver::Certificate bound = solver::bound_by_episodes(
          model, solver::DefaultPolicy{}, 20 << (2 * run), {.seed = runs_per_model * seed + run});
      REQUIRE(bound.lower.origin == solver::Bound::Origin::betting);
      failures += known(bound.lower) > truth + 1e-9;
      fooled_estimates += bound.mean.value() - 3 * bound.standard_error.value() > truth + 1e-3;
      informative += known(bound.lower) > truth - 0.1 * std::abs(truth);
    }
  }
  MESSAGE("of 2000 bounds, ", failures, " failed and ", informative,
          " were within 10%; three standard errors failed ", fooled_estimates, " times");
  CHECK(failures <= models * runs_per_model / 100);
  CHECK(fooled_estimates > 200);  // So the models do hide losses from a test that trusts the variance.
  CHECK(informative > 150);
}

TEST_CASE("what a factored method proves on its way brackets its policy and the optimum") {
  int lower_bounds = 0;
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const solver::Solution solution = factored_methods[seed % 3](model, {});
    const solver::Certificate proved = solution.certificate;
    REQUIRE(known(proved.upper) >= FlatModel(model).optimal_return() - 1e-10);
    if (!proved.lower.known()) continue;
    ++lower_bounds;
    REQUIRE(proved.lower.value <= true_return(model, solution.policy) + 1e-10);
  }
  CHECK(lower_bounds > 40);
}

TEST_CASE("a bound that the method proved survives a certificate that has no time") {
  const ir::Model model = ring_of(30);
  solver::Solution solution = solver::alp_method().solve(model, {});
  solver::certify(model, {.budget = ir::Budget(0)}, solution);
  const solver::Certificate certificate = solution.certificate;
  CHECK(known(certificate.upper) == doctest::Approx(solution.initial_value.value()));
  CHECK(certificate.lower.origin == solver::Bound::Origin::residual);
  CHECK(certificate.lower.confidence == 1);
  CHECK(known(certificate.lower) < known(certificate.upper));
}

TEST_CASE("a lower bound that proof refutes is dropped, and not clamped") {
  const ir::Model model = ring_of(30);
  solver::Solution solution{.policy = solver::DefaultPolicy{}};
  solver::complete_certificate(model, {1}, {.budget = ir::Budget(1)}, solution);
  CHECK(solution.certificate.mean.value() > 100);
  CHECK_FALSE(solution.certificate.lower.known());
}

TEST_CASE("the lower bound allows for what a truncated episode would still lose") {
  const ir::Model model =
      model_from_text("state x: bool = true; default { x' = true; } reward -1000 * x; discount 0.99;");
  const double lower = known(solver::bound_by_episodes(model, solver::DefaultPolicy{}, 100, {}).lower);
  CHECK(lower <= -1000 / (1 - 0.99));
  CHECK(lower == doctest::Approx(-100'000).epsilon(1e-9));
}

TEST_CASE("a cost that is drawn within the step counts at its mean, however rare and large it is") {
  const ir::Model model = model_from_text(R"(
    state wet: bool ~ bernoulli(0.5);
    random flood: bool ~ bernoulli(if wet then 2e-6 else 0);
    cost 1e6 * flood; horizon 10;)");
  const solver::Certificate certificate = solver::bound_by_episodes(model, solver::DefaultPolicy{}, 2000, {});
  CHECK(certificate.worst == doctest::Approx(-20));
  CHECK(known(certificate.lower) <= -10);
  CHECK(known(certificate.lower) > -11.5);
}

TEST_CASE("many equal returns do not rule out a loss too rare to be seen") {
  const ir::Model model = model_from_text(
      "state hit: bool = false; default { hit' ~ bernoulli(1e-7); } reward -hit; horizon 2; discount 1;");
  CHECK(known(solver::bound_by_episodes(model, solver::DefaultPolicy{}, 20'000, {}).lower) <= -1e-7);
}

TEST_CASE("a hundred equal returns do not rule out a loss of one in a hundred") {
  const ir::Model model = model_from_text(
      "state hit: bool = false; default { hit' ~ bernoulli(0.01); } reward -hit; horizon 2; discount 1;");
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    CAPTURE(seed);
    CHECK(known(solver::bound_by_episodes(model, solver::DefaultPolicy{}, 100, {.seed = seed}).lower) <=
          -0.01);
  }
}

TEST_CASE("without time for episodes the lower bound is unknown") {
  solver::Solution solution;
  solver::certify(ring_of(30), {.budget = ir::Budget(0)}, solution);
  const solver::Certificate certificate = solution.certificate;
  CHECK_FALSE(certificate.lower.known());
  CHECK_FALSE(certificate.gap());
}

}  // namespace fmdp::testing
