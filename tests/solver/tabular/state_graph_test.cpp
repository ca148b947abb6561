// Listing the reachable states and their outcomes.
#include "solver/dynamics/step_program.hpp"
#include "solver/methods/exact/exact.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("a step may lead back to the very distribution that the model starts from") {
  const std::string text = "state on: bool = false; action flip { on' = not on; } reward -1; ";
  CHECK(solver::solve(model_from_text(text + "horizon 5; discount 1;"), {}).initial_value.value() ==
        doctest::Approx(-5));
  CHECK(solver::solve(model_from_text(text + "discount 0.5;"), {}).initial_value.value() ==
        doctest::Approx(-2));
}

TEST_CASE("draws with few outcomes in a large domain are listed, and give the values of brute force") {
  // Outcomes coincide at the edges, the branches differ in length, and the second draw reads the first.
  for (const std::string follower : {"if x > 5 then 0 else y", "if x' > 5 then 0 else y"}) {
    const ir::Model model = model_from_text(R"(
      state x: -3..8 = 0;  state y: 0..7 = 0;
      default {
        x' ~ if y == 7 then 0 else discrete(min(x + 1, 8): 0.5, max(x - 2, -3): 0.2, x: otherwise);
        y' ~ discrete(min(y + 1, 7): 0.3, ()" +
                                            follower + R"(): otherwise);
      }
      action jump { x' ~ discrete(8: 0.1, -3: 0.9); cost 0.2; }
      reward x * y % 5; discount 0.8;)");
    for (const auto& draw : solver::compile_successors(model, {}, {}).draws) CHECK(draw.listed > 0);
    CHECK(solver::solve(model, {}).initial_value.value() ==
          doctest::Approx(FlatModel(model).optimal_return()).epsilon(1e-9));
  }
}

TEST_CASE("too many states, and a state without a legal action, are errors") {
  CHECK_THROWS_WITH(solver::solve(ring_of(60), {.method = solver::Method::exact}),
                    doctest::Contains("too many states"));
  const ir::Model stuck = model_from_text(
      "state x: bool = false; default { require false; } action go { require not x; x' = true; } reward x; "
      "discount 0.9;");
  CHECK_THROWS_WITH(solver::solve(stuck, {}), doctest::Contains("no action is legal in the state x = true"));
}

}  // namespace fmdp::testing
