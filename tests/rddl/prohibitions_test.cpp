// Invariants, constraints on the state alone, and rewards of minus infinity.
#include "frontend/writers/writers.hpp"
#include "solver/solve.hpp"
#include "tests/rddl/rddl_support.hpp"

namespace fmdp::testing {
namespace {

std::string counters(const std::string& cpfs, const std::string& sections, const std::string& reward = "x'",
                     int horizon = 6) {
  return rddl_text(fmt::format(R"(
    pvariables {{ x : {{state-fluent, int, default = 0}}; y : {{state-fluent, int, default = 0}};
                  go : {{action-fluent, bool, default = false}}; }};
    cpfs {{ {} }}; reward = {} + y;
    {})",
                               cpfs, reward, sections),
                   "", fmt::format("horizon = {}; discount = 1.0;", horizon));
}

double optimum_of(const frontend::Compiled& compiled) {
  return solver::solve(compiled.model, {.method = solver::Method::exact}).initial_value.value();
}

std::string many_lamps(const std::string& cpf, const std::string& invariant) {
  std::string objects = "l0";
  std::string ring = "NEXT(l59, l0);";
  for (int i = 1; i < 60; ++i) {
    objects += fmt::format(", l{}", i);
    ring += fmt::format("NEXT(l{}, l{});", i - 1, i);
  }
  return rddl_text(
      fmt::format(R"(types {{ lamp : object; }};
    pvariables {{ NEXT(lamp, lamp) : {{non-fluent, bool, default = false}}; on(lamp) : {{state-fluent, bool, default = false}};
      dusty(lamp) : {{state-fluent, bool, default = false}}; press(lamp) : {{action-fluent, bool, default = false}}; }};
    cpfs {{ on'(?l) = {}; dusty'(?l) = Bernoulli(0.5); }};
    reward = sum_{{?l : lamp}} [on(?l) + dusty(?l)]; state-invariants {{ {}; }};)",
                  cpf, invariant),
      "objects { lamp : {" + objects + "}; }; non-fluents { " + ring + " }; init-state { on(l0); };");
}

}  // namespace

TEST_CASE(
    "an action that could break an invariant is forbidden, however small the chance, with one warning") {
  for (const char* cpfs :
       {"x' = x + go; y' = 0;", "x' = min[9, x + go]; y' = 0;",
        "x' = min[9, x + go * (1 + (x == 2) * (Bernoulli(0.00000000000000000001) - 1))]; y' = 0;"}) {
    INFO(std::string(cpfs));
    const frontend::Compiled compiled =
        compile_rddl(counters(cpfs, "state-invariants { x >= 0;\n x <= 2; };", "x' + go"));
    CHECK(optimum_of(compiled) == doctest::Approx(1 + 5 * 2 + 2));
    REQUIRE(compiled.warnings.size() == 1);
    CHECK(compiled.warnings[0].code == "invariant-forbids-actions");
    CHECK(compiled.warnings[0].origin->line == 6);
  }
}

TEST_CASE("an invariant between variables steers the policy ahead of time") {
  // y follows x a step later, and their sum must stay below 4: x stops at 1, but for the last step.
  const frontend::Compiled compiled =
      compile_rddl(counters("x' = min[5, x + go]; y' = x;", "state-invariants { x + y <= 3; };"));
  CHECK(optimum_of(compiled) == doctest::Approx(5 * 1 + 2 + 4));
  const frontend::Compiled again = compile_rddl(frontend::write_rddl(compiled.model, {}));
  CHECK(optimum_of(again) == doctest::Approx(11));
}

TEST_CASE("an invariant that always holds leaves the model as it was") {
  const auto costs_nothing = [](const std::string& with, const std::string& without) {
    const frontend::Compiled compiled = compile_rddl(with);
    CHECK(compiled.warnings.empty());
    CHECK(frontend::write_fmdp(compiled.model, {}) == frontend::write_fmdp(compile_rddl(without).model, {}));
  };
  const std::string follower = "x' = min[5, x + go]; y' = x;";
  // By induction; only by the states that can be reached; and only within the horizon.
  for (const char* condition : {"y <= x", "x - y <= 1 ^ x + y ~= 3.5", "x + y ~= 10"}) {
    for (const char* section : {"state-invariants", "state-action-constraints"}) {
      INFO(section, " ", condition);
      costs_nothing(counters(follower, fmt::format("{} {{ {}; }};", section, condition), "x'", 5),
                    counters(follower, "", "x'", 5));
    }
  }
  const std::string token =
      "(on(?l) ^ ~press(?l) ^ ~dusty(?l)) | exists_{?k : lamp} [NEXT(?k, ?l) ^ on(?k) ^ (press(?k) | "
      "dusty(?k))]";
  costs_nothing(many_lamps(token, "[sum_{?l : lamp} on(?l)] == 1"), many_lamps(token, "true"));
  // Not by induction, and with too many states to list: but no lamp but the first is ever on.
  const std::string spreading =
      "on(?l) ^ (dusty(?l) | press(?l)) | exists_{?k : lamp, ?j : lamp} [NEXT(?l, ?k) ^ NEXT(?k, ?j) ^ "
      "on(?k) ^ on(?j)]";
  costs_nothing(many_lamps(spreading, "~on(l30)"), many_lamps(spreading, "true"));
}

TEST_CASE("an invariant over many random variables forbids just the actions that could break it") {
  const ir::Model model =
      compile_rddl(many_lamps("on(?l) | press(?l) ^ Bernoulli(0.1)", "[sum_{?l : lamp} on(?l)] <= 3")).model;
  ir::Action action;
  for (int lamp = 0; lamp < 5; ++lamp) {
    action.push_back(setting_of(model, fmt::format("press(l{})", lamp), "true"));
    CHECK(first_step(model, action).legal == (lamp < 3));
  }
}

TEST_CASE("a constraint on the state alone binds only where a decision is due") {
  for (const char* section : {"state-action-constraints", "action-preconditions"}) {
    const frontend::Compiled compiled =
        compile_rddl(counters("x' = x + go; y' = 0;", std::string(section) + " { x <= 2; };"));
    CHECK(optimum_of(compiled) == doctest::Approx(1 + 4 * 2 + 3));
    CHECK(compiled.warnings.empty());
  }
  const std::string ends = "state-action-constraints { x <= 2; }; termination { x == 3; };";
  CHECK(optimum_of(compile_rddl(counters("x' = x + 1; y' = 0;", ends, "x' + go"))) == doctest::Approx(6 + 3));
}

TEST_CASE("a reward of minus infinity forbids the action, in whatever way it is written") {
  const std::string cpfs = "x' = min[5, x + go]; y' = 0;";
  for (const char* penalty :
       {"(if (x' > 2) then neg-inf else 0)", "-(if (x' > 2) then pos-inf else 0)", "(x' > 2) * neg-inf",
        "2 * ln[x' <= 2] / 3", "(if (x' > 2) then ln[0] else 0)", "min[0, ln[max[0, 3 - x']]]",
        "(if (x' > 2 ^ Bernoulli(0.001)) then neg-inf else 0)"}) {
    INFO(std::string(penalty));
    const frontend::Compiled compiled = compile_rddl(counters(cpfs, "", std::string("x' + ") + penalty));
    CHECK(optimum_of(compiled) == doctest::Approx(1 + 5 * 2));
    CHECK(compiled.warnings.empty());
  }
  CHECK(optimum_of(compile_rddl(counters(cpfs, "", "max[-1, ln[x]]", 2))) == doctest::Approx(-1));
}

TEST_CASE("division by zero, overflow and plus infinity stay errors") {
  for (const char* fault : {"-1 / (3 - x)", "(if (x == 3) then -1 / 0 else 0)", "-exp[300 * x]",
                            "(if (x == 3) then -exp[900] else 0)", "-ln[3 - x]",
                            "(if (x == 3) then pos-inf else 0) + (if (x == 3) then neg-inf else 0)"}) {
    INFO(std::string(fault));
    const ir::Error error =
        error_from([&] { optimum_of(compile_rddl(counters("x' = min[3, x + go]; y' = 0;", "", fault))); });
    CHECK(error.has_code("invalid-reward"));
  }
}

TEST_CASE("the instance may say which states are terminal") {
  const std::string text =
      rddl_text("pvariables { x : {state-fluent, int, default = 0}; }; cpfs { x' = x + 1; }; reward = 1;",
                "terminal = x >= 2;");
  CHECK(optimum_of(compile_rddl(text)) == doctest::Approx(2));
}

}  // namespace fmdp::testing
