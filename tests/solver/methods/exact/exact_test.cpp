#include "solver/methods/exact/exact.hpp"

#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("the exact method's value, policy and certificate equal brute force") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const double optimum = FlatModel(model).optimal_return();
    const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
    const double earned = true_return(model, solution.policy);
    const solver::Certificate certificate = solution.certificate;
    REQUIRE(solution.initial_value.value() == doctest::Approx(optimum).epsilon(1e-9));
    REQUIRE(earned == doctest::Approx(optimum).epsilon(1e-9));
    REQUIRE(known(certificate.lower) <= earned + 1e-11);
    REQUIRE(known(certificate.upper) >= optimum - 1e-11);
    REQUIRE(known(certificate.upper) - known(certificate.lower) < 1e-8);
  }
}

TEST_CASE("a huge cost that is never paid neither widens the certificate nor blurs the policy") {
  for (const auto& [objective, optimum] :
       {std::pair{"discount 0.5;", 1.0}, {"discount 1; horizon 4;", 3.0}}) {
    const ir::Model model = model_from_text(
        std::string("state x: bool = false; action ruin { cost 1e18; } action go { x' = true; } reward x;") +
        objective);
    const solver::Solution solution = solver::solve(model, {});
    CHECK(true_return(model, solution.policy) == doctest::Approx(optimum));
    CHECK(known(solution.certificate.lower) <= optimum);
    CHECK(known(solution.certificate.upper) >= optimum);
    CHECK(solution.certificate.gap().value() < 1e-9);
  }
}

TEST_CASE("an optimum of 0 that is earned by doing nothing has no gap") {
  const ir::Model model =
      model_from_text("state x: bool = false; action go { x' = true; cost 1; } discount 0.9;");
  CHECK(solver::solve(model, {}).certificate.gap().value() == 0);
}

TEST_CASE("an invalid initial distribution is named by every method that draws it") {
  ir::ModelBuilder builder;
  ir::ExprPool& pool = builder.pool();
  const ir::VarId coin = builder.add_state("coin", ir::Domain::boolean(), 0, {});
  const ir::VarId bent = builder.add_state("bent", ir::Domain::boolean(), 0, {});
  builder.define(coin, pool.make(ir::Op::bernoulli, {pool.constant(0.5)}), {});
  builder.define(bent, pool.make(ir::Op::bernoulli, {pool.multiply(pool.constant(1.5), builder.read(coin))}),
                 {});
  builder.draft().objective.discount = 0.5;
  std::vector<ir::Diagnostic> warnings;
  const ir::Model model = std::move(builder).finish(warnings);
  for (const solver::Method method : {solver::Method::exact, solver::Method::sampled}) {
    CHECK(refusal_of([&] {
            solver::solve(model, {.method = method});
          }).starts_with("invalid-distribution: the distribution of bent is invalid where coin = true"));
  }
}

TEST_CASE("exact values stay within their certificate at extreme scales and discounts") {
  for (const std::string scale : {"1e9", "1e-9"}) {
    const ir::Model model = model_from_text(
        "state up: bool = true; default { up' ~ bernoulli(if up then 0.5 else 0); }"
        "action mend { up' ~ bernoulli(1); require not up; } discount 0.9999; reward up * " +
        scale + ";");
    // V(up) = r + g (V(up) + g V(up)) / 2, as mending takes one step.
    const double truth = std::stod(scale) / ((1 - 0.9999) * (1 + 0.9999 / 2));
    const solver::Certificate certificate = solver::solve(model, {}).certificate;
    CHECK(known(certificate.lower) <= truth);
    CHECK(truth <= known(certificate.upper));
    CHECK(certificate.gap().value() < 1e-9);
  }
}

CORPUS_TEST_CASE("the corpus's exact values for RDDL are reproduced") {
  const std::pair<const char*, double> references[] = {
      {"sysadmin-2011/sysadmin_inst_mdp__1", 342.680464},
      {"game-of-life-2011/game_of_life_inst_mdp__1", 209.434904},
      {"game-of-life-2011/game_of_life_inst_mdp__3", 149.478224},
      {"navigation-2011/navigation_inst_mdp__1", -9.566935},
      {"elevators-2011/elevators_inst_mdp__1", -44.054137}};
  for (const auto& [name, value] : references) {
    const std::string path = corpus_path(std::string("rddl/") + name + ".rddl");
    const solver::Solution solution =
        solver::solve(frontend::compile_files({path}).model, {.method = solver::Method::exact});
    CHECK(std::abs(solution.initial_value.value() - value) < 1e-6);
  }
}

}  // namespace fmdp::testing
