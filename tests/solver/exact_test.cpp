#include "solver/exact/exact.hpp"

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
    const solver::Certificate certificate = solution.certificate.value();
    REQUIRE(solution.initial_value.value() == doctest::Approx(optimum).epsilon(1e-9));
    REQUIRE(earned == doctest::Approx(optimum).epsilon(1e-9));
    REQUIRE(certificate.lower.value() <= earned + 1e-11);
    REQUIRE(certificate.upper.value() >= optimum - 1e-11);
    REQUIRE(certificate.upper.value() - certificate.lower.value() < 1e-8);
  }
}

TEST_CASE("a step may lead back to the very distribution that the model starts from") {
  const std::string text = "state on: bool = false; action flip { on' = not on; } reward -1; ";
  CHECK(solver::solve(model_from(text + "horizon 5; discount 1;"), {}).initial_value.value() ==
        doctest::Approx(-5));
  CHECK(solver::solve(model_from(text + "discount 0.5;"), {}).initial_value.value() == doctest::Approx(-2));
}

TEST_CASE("a huge cost that is never paid does not make the certificate false") {
  const ir::Model model =
      model_from("state x: bool = true; action go { x' = false; cost 1e18; } reward x; discount 0.5;");
  const solver::Certificate certificate = solver::solve(model, {}).certificate.value();
  CHECK(certificate.lower.value() <= 2);
  CHECK(certificate.upper.value() >= 2);
}

TEST_CASE("exact values stay within their certificate at extreme scales and discounts") {
  for (const std::string scale : {"1e9", "1e-9"}) {
    const ir::Model model = model_from(
        "state up: bool = true; default { up' ~ bernoulli(if up then 0.5 else 0); }"
        "action mend { up' ~ bernoulli(1); require not up; } discount 0.9999; reward up * " +
        scale + ";");
    // V(up) = r + g (V(up) + g V(up)) / 2, as mending takes one step.
    const double truth = std::stod(scale) / ((1 - 0.9999) * (1 + 0.9999 / 2));
    const solver::Certificate certificate = solver::solve(model, {}).certificate.value();
    CHECK(certificate.lower.value() <= truth);
    CHECK(truth <= certificate.upper.value());
    CHECK(certificate.gap().value() < 1e-9);
  }
}

TEST_CASE("constant and irrelevant variables and actions are left out") {
  const ir::Model model = model_from(R"(
    state open: bool = true;  state won: bool = false;  state noise(0..39): bool = false;
    default { for i in 0..39: noise'(i) ~ bernoulli(0.5); }
    action play { won' ~ bernoulli(if open then 0.5 else noise(0) / 2); }
    action fidget { noise'(1) = true; cost 1; }
    action paid { noise'(2) = true; cost -0.25; }
    reward won; horizon 2; discount 1;)");
  const solver::Relevance relevance = solver::find_relevance(model, {});
  CHECK(relevance.constant == ir::Scope{ir::var_id(0)});
  CHECK(relevance.ignored.size() == 40);
  CHECK(relevance.idle_actions == ir::Scope{model.action_variable(1)});
  const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
  CHECK(solution.initial_value.value() == doctest::Approx(0.75));
  ir::State noisy = model.initial_state().value();
  noisy[7] = 1;
  CHECK(solver::make_agent(model, solution.policy)->act(noisy, 2) ==
        ir::Action{{model.action_variable(0), 1}});
  noisy[0] = 0;
  CHECK_FALSE(solver::make_agent(model, solution.policy)->value(noisy, 2));
}

TEST_CASE("a table too large to keep whole still holds every state that its policy reaches") {
  ir::Model model = ring_of(4);
  model.horizon = 30'000;
  const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
  model.horizon.reset();
  CHECK(solution.initial_value.value() == doctest::Approx(FlatModel(model).optimal_return()));
  model.horizon = 30'000;
  const auto agent = solver::make_agent(model, solution.policy);
  CHECK(agent->value({1, 0, 1, 0}, 29'990));
  CHECK_FALSE(agent->value({1, 0, 1, 0}, 30'000));
}

TEST_CASE("too many states, and a state without a legal action, are errors") {
  CHECK_THROWS_WITH(solver::solve(ring_of(60), {.method = solver::Method::exact}),
                    doctest::Contains("too many states"));
  const ir::Model stuck = model_from(
      "state x: bool = false; default { require false; } action go { require not x; x' = true; } reward x; "
      "discount 0.9;");
  CHECK_THROWS_WITH(solver::solve(stuck, {}), doctest::Contains("no action is legal in the state x = true"));
}

TEST_CASE("the corpus's exact values for RDDL are reproduced") {
  const std::pair<const char*, double> references[] = {
      {"sysadmin-2011/sysadmin_inst_mdp__1", 342.680464},
      {"game-of-life-2011/game_of_life_inst_mdp__1", 209.434904},
      {"game-of-life-2011/game_of_life_inst_mdp__3", 149.478224},
      {"navigation-2011/navigation_inst_mdp__1", -9.566935},
      {"elevators-2011/elevators_inst_mdp__1", -44.054137}};
  for (const auto& [name, value] : references) {
    const std::optional<std::string> path = corpus_path(std::string("rddl/") + name + ".rddl");
    if (!path) return;
    const solver::Solution solution =
        solver::solve(frontend::compile_files({*path}).model, {.method = solver::Method::exact});
    CHECK(std::abs(solution.initial_value.value() - value) < 1e-6);
  }
}

}  // namespace fmdp::testing
