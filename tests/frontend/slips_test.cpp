// Models that compile, but are probably not what was meant.
#include <doctest/doctest.h>

#include "solver/solve.hpp"
#include "tests/frontend/compiling.hpp"

namespace fmdp::testing {
namespace {

// The lines that have a warning with this code.
std::vector<int> warned_lines(const std::string& text, const std::string& code) {
  std::vector<int> lines;
  for (const ir::Diagnostic& each : frontend::compile_text(text, frontend::Language::fmdp).warnings) {
    if (each.code == code) lines.push_back(each.origin->line);
  }
  return lines;
}

const std::string walker_source =
    "state x: 0..5 = 0; state lost: bool = false; action walk { x' = min(x + 1, 4); cost 1; } horizon 9;\n";

}  // namespace

TEST_CASE("a reward that can never be earned gets a warning at its place") {
  for (const char* slip :
       {"reward 10 * (x == 3); terminal x == 3;", "reward 10 * (x >= 3) - x; terminal x > 2;",
        "reward if x == 3 then 10 else -1; terminal x == 3;", "reward x == 4; terminal x == 3;",
        "reward x == 5;", "reward x == 7;", "cost 5 * lost;", "cost 2 * max(x - 5, 0);",
        "action fly { require x > 9; reward 3; }"}) {
    INFO(std::string(slip));
    CHECK(warned_lines(walker_source + slip, "reward-never-earned") == std::vector{2});
  }
}

TEST_CASE("a reward that is only rare, late or switched off gets none") {
  for (const char* sound :
       {"reward 10 * (x' == 3); terminal x == 3;", "reward (x == 3) - 1; terminal x == 3;",
        "reward x; terminal x == 3;", "reward x == 4;", "param price = 0; cost price * x;",
        "for i in 0..9: reward x == i;", "default { lost' ~ bernoulli(1e-30); } cost lost;"}) {
    INFO(std::string(sound));
    CHECK(warned_lines(walker_source + sound, "reward-never-earned").empty());
  }
}

TEST_CASE("several controls under the default concurrency get a warning") {
  const std::string one = "state x: 0..9 = 0; reward x; discount 0.5; control a: 0..2;\n";
  const std::string two = one + "control b: 0..2; default { x' = a + b; }";
  CHECK(warned_lines(two, "default-concurrency") == std::vector{2});
  CHECK(warned_lines("state x: bool = false; control a(1..3): bool; reward x + a(1);",
                     "default-concurrency") == std::vector{1});
  CHECK(warned_lines(two + "concurrency 1;", "default-concurrency").empty());
  CHECK(warned_lines(one + "action b { x' = a; }", "default-concurrency").empty());
}

TEST_CASE("the logarithm of 0 as a reward forbids the action") {
  const auto optimum = [](const std::string& text) {
    return solver::solve(model_of(text), {}).initial_value.value();
  };
  // With log utility, the cake is shared evenly and never finished early.
  CHECK(optimum("state cake: 0..6 = 6; control eat: 0..6; require eat <= cake; default { cake' = max(cake - "
                "eat, 0); }"
                "reward log(eat); horizon 3;") == doctest::Approx(3 * std::log(2.0)));
  CHECK(optimum("state busy: bool = false; action go { busy' = true; reward if busy then log(0) else 1; } "
                "horizon 3;") == doctest::Approx(1));
  CHECK(model_of("state x: 0..9; reward if x > 0 then log(x) else 0;").constraints.empty());
  CHECK(refusal_of("state x: bool = false; reward log(0);").code() == "invalid-reward");
  CHECK(refusal_of("state x: bool = false; default { x' ~ bernoulli(log(0)); }").code() ==
        "invalid-distribution");
  CHECK(refusal_of("state x: 0..log(0) = 0;").exit == 1);
  CHECK(refusal_of("state x: 0..3 = log(0);").exit == 1);
}

}  // namespace fmdp::testing
