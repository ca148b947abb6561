// States without a legal action are avoided where they can be.
#include "solver/presolve/dead_ends.hpp"
#include "solver/certificate/certificate.hpp"
#include "solver/methods/exact/exact.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

// A jump pays best, but now and then starts a slide that ends, three steps later, where nothing is legal.
// The lamps earn nothing on average, and keep tables and diagrams from being small.
ir::Model slope(int lamps, const std::string& objective) {
  return model_from_text("const n = " + std::to_string(lamps) + R"(;
    state lit(1..n): bool;  state slide: 0..4 = 0;
    default {
      for i in 1..n: lit'(i) ~ bernoulli(0.5);
      slide' = if slide > 0 then min(slide + 1, 4) else 0;
    }
    action jump { slide' ~ if slide == 0 then discrete(1: 0.000001, 0: otherwise) else min(slide + 1, 4); reward 5; }
    action work { reward 1; }
    require slide < 4;
    reward sum((lit(i) - 0.5) * sqrt(i / n) for i in 1..n) / n;)" +
                         objective);
}

constexpr std::array approximate_methods{solver::Method::pi, solver::Method::maxnorm, solver::Method::alp,
                                         solver::Method::sampled, solver::Method::automatic};

}  // namespace

TEST_CASE("the exact method risks a dead end only once no decision will be due there") {
  CHECK(solver::solve(slope(1, "discount 0.9;"), {}).initial_value.value() == doctest::Approx(10));
  CHECK(solver::solve(slope(1, "discount 0;"), {}).initial_value.value() == doctest::Approx(1));
  CHECK(solver::solve(slope(1, "horizon 7;"), {}).initial_value.value() == doctest::Approx(3 * 1 + 4 * 5));
  const std::string counter = "state x: 0..3 = 0; default { x' = min(x + 1, 3); } require x < 3; reward 1;";
  CHECK(solver::solve(model_from_text(counter + "horizon 3;"), {}).initial_value.value() ==
        doctest::Approx(3));
  CHECK(solver::solve(model_from_text(counter + "horizon 9; terminal x == 3;"), {}).initial_value.value() ==
        doctest::Approx(3));
}

TEST_CASE(
    "every method avoids a dead end that no sample would show, and its upper bound allows for the horizon") {
  for (const auto& [objective, safe, optimum] :
       {std::tuple{"discount 0.5;", 2.0, 2.0}, {"horizon 7;", 7.0, 23.0}}) {
    const ir::Model model = slope(30, objective);
    for (const solver::Method method : approximate_methods) {
      CAPTURE(model.objective.horizon.value_or(0));
      CAPTURE(static_cast<int>(method));
      const solver::Solution solution =
          solver::solve(model, {.method = method,
                                .max_iterations = 2,
                                .budget = ir::Budget(method == solver::Method::automatic ? 2 : 60)});
      const auto agent = solver::make_agent(solution.played_on(model), solution.policy);
      CHECK(agent->act(model.default_state(), 0) != ir::Action{{model.action_variable(0), 1}});
      CHECK(solution.certificate.lower.value <= safe + 1e-9);
      CHECK(known(solution.certificate.upper) >= optimum - 1e-9);
    }
  }
}

TEST_CASE(
    "on random models with forbidden states, the methods fail just where brute force finds no safe policy") {
  int safe_models = 0;
  int doomed_models = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    ir::Model model = random_model(seed);
    ir::Random random(seed, 9);
    std::vector<ir::ExprId> tests;
    for (std::size_t i = 0; i < model.state_count; ++i) {
      const ir::Domain& domain = model.variables[i].domain;
      tests.push_back(
          model.pool.has_value(ir::var_id(i), domain, static_cast<ir::Value>(random.below(domain.size))));
    }
    model.constraints.push_back({model.pool.logical_not(model.pool.make(ir::Op::all, tests))});
    const double optimum = FlatModel(model).optimal_return();
    ++(std::isfinite(optimum) ? safe_models : doomed_models);
    for (const solver::Method method : {solver::Method::exact, solver::Method::pi}) {
      std::optional<solver::Solution> solution;
      const std::string refusal =
          refusal_of([&] { solution = solver::solve(model, {.method = method, .certificate = false}); });
      REQUIRE(refusal.starts_with("no-legal-action") == !std::isfinite(optimum));
      if (method == solver::Method::exact && solution)
        CHECK(solution->initial_value.value() == doctest::Approx(optimum));
      if (method == solver::Method::pi && solution)
        CHECK(known(solver::exact_return(solution->played_on(model), solution->policy, {})) <=
              optimum + 1e-9);
    }
  }
  CHECK(safe_models > 30);
  CHECK(doomed_models > 30);
}

TEST_CASE("precautions see how a shared limit leads to a dead end") {
  // Only one tank can be drained in a step, so both must never be nearly full together.
  const ir::Model model = model_from_text(R"(
    type Tank = 1..2;  state level(Tank): 0..4 = 0;
    default { for t in Tank: level'(t) = min(level(t) + 1, 4); }
    action drain(t: Tank) { level'(t) = 0; cost 1; }
    for t in Tank: require level(t) < 4;
    discount 0.9;)");
  const solver::Solution solution = solver::solve(model, {.method = solver::Method::pi});
  const auto agent = solver::make_agent(solution.played_on(model), solution.policy);
  CHECK(agent->act({2, 2}, 0).size() == 1);
  CHECK(solution.certificate.lower.origin == solver::Bound::Origin::exact);
}

TEST_CASE("a dead end that cannot be avoided fails every method, with its place") {
  const std::string text =
      "state x: 0..9 = 0;\ndefault { x' ~ discrete(min(x + 1, 9): 0.001, x: otherwise); }\nrequire x < "
      "5;\nreward x;\n";
  for (const char* objective : {"discount 0.9;", "horizon 6;"}) {
    std::vector methods(approximate_methods.begin(), approximate_methods.end());
    methods.push_back(solver::Method::exact);
    for (const solver::Method method : methods) {
      try {
        solver::solve(model_from_text(text + objective), {.method = method});
        FAIL("it was solved");
      } catch (const ir::Error& error) {
        CHECK(error.has_code("no-legal-action"));
        CHECK(error.diagnostics().front().origin->line == 3);
      }
    }
  }
  CHECK(refusal_of([&] {
          solver::solve(model_from_text(text + "horizon 5;"), {.method = solver::Method::pi});
        }).empty());
}

TEST_CASE("a dead end that cannot be reached needs no precaution") {
  const ir::Model model = model_from_text(
      "state x: 0..9 = 0; action go { x' = min(x + 1, 4); } require x < 7; reward x; discount 0.9;");
  CHECK_FALSE(solver::find_precautions(model, {}));
}

}  // namespace fmdp::testing
