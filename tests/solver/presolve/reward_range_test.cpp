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

TEST_CASE("the range of the reward counts only as many actions as can be taken at once") {
  const auto range_under = [](const std::string& limit) {
    return solver::tight_reward_range(
        model_from_text("state x: bool ~ bernoulli(0.5); action buy(i: 1..9) { cost i; } action sell(i: "
                        "1..9) { reward i * x; }"
                        "discount 0.5;" +
                        limit));
  };
  CHECK(range_under("concurrency 2;").low == doctest::Approx(-17));
  CHECK(range_under("concurrency 2;").high == doctest::Approx(17));
  const ir::Range weighed = range_under("concurrency inf; require sum(2 * buy(i) for i in 1..9) <= 2 + x;");
  CHECK((weighed.low >= -24.001 && weighed.low <= -9));
  CHECK(weighed.high == doctest::Approx(45));
  // A sale makes room for a purchase, so this limits neither.
  CHECK(range_under("concurrency inf; require sum(buy(i) - sell(i) for i in 1..9) <= 1;").low <= -44);
}

}  // namespace fmdp::testing
