// The range of the reward, against brute force.
#include "solver/presolve/reward_range.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("the worst reward counts what cancels between terms, and is never too high") {
  const ir::Model model = model_from_text(
      "state x: 0..3 = 0; action sell { cost x; } reward x; reward if x > 0 then 1 / x else 0; discount "
      "0.5;");
  CHECK(solver::tight_reward_range(model).low == doctest::Approx(0));
  CHECK(solver::tight_reward_range(model).high == doctest::Approx(3 + 1 / 3.0));
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const ir::Model random = random_model(seed);
    const ir::Range range = solver::tight_reward_range(random);
    for (const auto& choices : FlatModel(random).choices) {
      for (const FlatModel::Choice& choice : choices)
        REQUIRE((range.low - 1e-12 <= choice.reward && choice.reward <= range.high + 1e-12));
    }
  }
}

}  // namespace fmdp::testing
