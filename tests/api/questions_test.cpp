// Objectives, own policies, measures and explanations, on the lamp.
#include "tests/api/support.hpp"

namespace fmdp::testing {
namespace {

// Lit only when dark, the lamp is lit two steps in three, and earns 2/3 - 1/12 per step. At the discount of
// 3/4, V(lit) = 1 + 3/8 (V(lit) + V(dark)) and V(dark) = 3/4 V(lit) - 1/4, so V(lit) = 29/11.
Model lamp_with_rule(const CompileOptions& options = {}) {
  return compile_text(
      lamp_source + std::string("policy thrifty { light = not lit; } measure dark = not lit;"),
      Language::fmdp, options);
}

}  // namespace

TEST_CASE("a solved policy is compared with the model's own, and explains itself") {
  const Model model = lamp_with_rule();
  CHECK(model.policies() == std::vector<std::string>{"thrifty"});
  const Policy policy = solve(model);
  REQUIRE(policy.result().compared.size() == 3);
  CHECK(policy.result().compared[0].policy == "noop");
  const Comparison& thrifty = policy.result().compared[2];
  CHECK(thrifty.policy == "thrifty");
  CHECK(thrifty.mean == doctest::Approx(29.0 / 11));
  CHECK(thrifty.gain.value_or(0) == doctest::Approx(4.0 / 11));

  const std::vector<Alternative> alternatives = Agent(policy).explain({{"lit", true}});
  REQUIRE(alternatives.size() == 2);
  CHECK(alternatives[0].action == Assignment{{"light", true}});
  CHECK(alternatives[0].value.value_or(0) == doctest::Approx(3));
  CHECK(alternatives[1].value.value_or(0) == doctest::Approx(1 + 0.75 * 2.5));
}

TEST_CASE("an own policy is certified and measured under the average") {
  const Model model = lamp_with_rule({.objective = Objective::average});
  CHECK(model.objective() == Objective::average);
  const Policy policy = parse_policy(solve(model, {.policy = "thrifty"}).serialise());
  CHECK(policy.result().method == Method::rule);
  const Certificate certificate = policy.result().certificate.value_or(Certificate());
  CHECK(certificate.lower.value_or(0) == doctest::Approx(7.0 / 12));
  CHECK(certificate.upper.value_or(0) == doctest::Approx(0.75));

  const Simulation run = simulate(model, own_policy(model, "thrifty"), {.episodes = 50});
  CHECK(run.mean == doctest::Approx(7.0 / 12).epsilon(0.01));
  REQUIRE(run.measures.size() == 1);
  CHECK(run.measures[0].name == "dark");
  CHECK(run.measures[0].mean == doctest::Approx(1.0 / 3).epsilon(0.01));
  CHECK(failure_of([&] { own_policy(model, "lavish"); }).fault() == Fault::usage);
}

}  // namespace fmdp::testing
