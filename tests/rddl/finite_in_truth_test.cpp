// Numbers and noise that look endless, and are not.
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "solver/solve.hpp"
#include "tests/rddl/rddl_support.hpp"

namespace fmdp::testing {
namespace {

// `x` has the given type, and `y` and `u` are of use to some.
std::string wider_text(const std::string& type, const std::string& cpfs, const std::string& rest,
                       const std::string& horizon = "3") {
  const bool has_y = cpfs.find("y' =") != std::string::npos, has_u = cpfs.find("u =") != std::string::npos;
  return rddl_text(fmt::format("pvariables {{ x : {{state-fluent, {0}, default = 0}}; go : {{action-fluent, "
                               "bool, default = false}}; {1} {2} }};"
                               "cpfs {{ {3} }}; {4}",
                               type, has_y ? "y : {state-fluent, " + type + ", default = 0};" : "",
                               has_u ? "u : {interm-fluent, real};" : "", cpfs, rest),
                   "", "horizon = " + horizon + "; discount = " + (horizon == "pos-inf" ? "0.5;" : "1.0;"));
}

double value_of_text(const std::string& text) {
  INFO(text);
  return solver::solve(compile_rddl(text).model, {.method = solver::Method::exact})
      .initial_value.value_or(NAN);
}

std::string labels_of_x(const std::string& text) {
  const ir::Model model = compile_rddl(text).model;
  return fmt::format("{}", fmt::join(*model.domain(variable_named(model, "x")).labels, " "));
}

double normal_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

}  // namespace

TEST_CASE("an int that only the horizon bounds keeps every value that counts") {
  CHECK(value_of_text(wider_text("int", "x' = x + 1; y' = y + x;", "reward = y';", "5")) ==
        0 + 1 + 3 + 6 + 10);
  CHECK(value_of_text(wider_text("int", "x' = 2 * x + 1 - 3 * go;", "reward = -x';")) == 2 + 6 + 14);
  CHECK(value_of_text(wider_text("int", "x' = x + Poisson(1.5);", "reward = x';")) == doctest::Approx(9));
  // In the last step too, the invariant forbids going below 0.
  CHECK(value_of_text(
            wider_text("int", "x' = x + 1 - 2 * go;", "reward = go; state-invariants { x >= 0; };")) == 1);
}

TEST_CASE("a longer horizon, from an option or an importer, gets its own range") {
  const std::string clock = wider_text("int", "x' = x + 1;", "reward = x;");
  const auto value = [](const ir::Model& model) {
    return solver::solve(model, {}).initial_value.value_or(NAN);
  };
  CHECK(value(compile_rddl(clock, {.horizon = 10}).model) == 45);
  const auto importing = [&](const std::string& text) {
    return frontend::compile_text("import \"clock.rddl\"; " + text, frontend::Language::fmdp,
                                  {.files_in_memory = {{"clock.rddl", clock}}})
        .model;
  };
  CHECK(value(importing("horizon 10;")) == 45);
  for (const char* endless : {"horizon inf; discount 0.9;", "objective average;"})
    CHECK(error_from([&] { importing(endless); }).has_code("unbounded-integer"));
}

TEST_CASE("an int that another fluent bounds needs no horizon") {
  // What leaves y comes to x: 0.5 + 0.25 * 2 + 3 * (0.125 + ...).
  CHECK(value_of_text(wider_text("int", "x' = x + (go ^ y > -3); y' = y - (go ^ y > -3);", "reward = x;",
                                 "pos-inf")) == doctest::Approx(1.75));
  CHECK(
      rddl_error(wider_text("int", "x' = x + go;", "reward = x;", "pos-inf")).has_code("unbounded-integer"));
}

TEST_CASE("a real takes the few values that it can reach, whatever rounding does to them") {
  const auto endless = [](const std::string& cpfs, const std::string& rest = "") {
    return wider_text("real", cpfs, "reward = x;" + rest, "pos-inf");
  };
  CHECK(labels_of_x(endless("x' = max[0, min[0.5, x + 0.1 * (2 * go - 1)]];")) == "0 0.1 0.2 0.3 0.4 0.5");
  CHECK(labels_of_x(endless("x' = if (go) then min[1, x + 1.0 / 3] else max[0, x - 1.0 / 3];")) ==
        "0 0.3333333333333333 0.6666666666666666 1");
  CHECK(labels_of_x(endless("x' = x * (1 - go) - 2.5 * go;")) == "-2.5 0");
  CHECK(labels_of_x(endless("x' = y; y' = min[x + 0.5, 1];")) == "0 0.5 1");
  CHECK(labels_of_x(endless("x' = x + 0.5 * go;", "action-preconditions { go => x < 1; };")) == "0 0.5 1");
  CHECK(value_of_text(endless("x' = x + 0.5 * go;", "state-invariants { x <= 1; };")) ==
        doctest::Approx(0.75));
  CHECK(value_of_text(wider_text("real", "x' = 0.5 * x + go;", "reward = x';")) ==
        doctest::Approx(1 + 1.5 + 1.75));
  for (const char* cpf : {"x' = 0.9 * x + go;", "x' = x + 0.5;", "x' = max[0, min[1, x + Uniform(-1, 1)]];"})
    CHECK(rddl_error(endless(cpf)).has_code("real-valued"));
}

TEST_CASE("tallies are left out, unless the model was finite with them") {
  const ir::Model model =
      compile_rddl(wider_text("real", "x' = 0.5 * go; y' = y + x + Normal(0, 1);", "reward = x;")).model;
  CHECK(model.tallies == std::vector<std::string>{"y"});
  CHECK(model.state_count == 1);
  CHECK(compile_rddl(wider_text("int", "x' = go; y' = min[y + x, 5];", "reward = x;")).model.tallies.empty());
  CHECK(value_of_text(wider_text("int", "x' = x + go; y' = y + x;", "reward = go;")) == 3);
}

TEST_CASE("noise against a threshold has the chance of its distribution function") {
  for (const auto& [condition, chance] : std::vector<std::pair<std::string, double>>{
           {"Uniform(2, 6) >= 3", 0.75},
           {"Normal(1, 4) < 2", normal_below(0.5)},
           {"10 - 2 * Normal(x + 1, 4) > 6 + go", normal_below(0.5)},
           {"Normal(1, 9) > Normal(0, 16)", normal_below(0.2)},
           {"Normal(5, 0) >= 5", 1},
           {"Normal(5, x) > 5", 0},
           {"abs[Normal(0, 1)] < 1", 1 - 2 * normal_below(-1)},
           {"max[0, Normal(0, 1)] <= 0", 0.5},
           {"(if (Bernoulli(0.5)) then Uniform(0, 1) else Uniform(0, 4)) < 0.5", 0.3125},
           {"Exponential(2) > 1", std::exp(-0.5)},
           {"Weibull(2, 4) > 2", std::exp(-0.25)},
           {"Laplace(1, 2) < 0", std::exp(-0.5) / 2},
           {"Gumbel(1, 2) < 3", std::exp(-std::exp(-1.0))}}) {
    const std::string text = wider_text("bool", "x' = " + condition + ";", "reward = x;");
    INFO(text);
    CHECK(chance_after_first_step(compile_rddl(text).model, "x", "true") ==
          doctest::Approx(chance).epsilon(1e-12));
  }
}

TEST_CASE("thresholds on one draw agree with each other") {
  const std::string shared = "u = Uniform(0, 1); x' = u < 0.3; y' = u < 0.6;";
  CHECK(value_of_text(wider_text("bool", shared, "reward = x' ^ y';", "1")) == doctest::Approx(0.3));
  CHECK(value_of_text(wider_text("bool", shared, "reward = (u > 0.5) ^ y' ^ ~x';", "1")) ==
        doctest::Approx(0.1));
  CHECK(value_of_text(wider_text("bool", shared, "reward = u + x';", "1")) == doctest::Approx(0.8));
}

TEST_CASE("noise in the reward counts as its mean, and anywhere else is refused") {
  const auto earning = [](const std::string& reward) {
    return wider_text("bool", "u = Normal(2, 1); x' = u > 2;", "reward = " + reward + ";", "1");
  };
  CHECK(value_of_text(earning("go * (u + Uniform(1, 3)) / 2 - Exponential(0.5)")) == doctest::Approx(1.5));
  CHECK(value_of_text(earning("if (go) then Gamma(2, 3) + Beta(1, 3) else Weibull(1, 5)")) ==
        doctest::Approx(6.25));
  CHECK(value_of_text(earning("x' * Normal(4, 1)")) == doctest::Approx(2));
  for (const char* reward : {"u * u", "max[u, 0]", "x' * u", "u == 2", "Bernoulli(Uniform(0, 1))",
                             "Gamma(1, 1) > 2", "u + Uniform(0, 1) > 2", "round[u]"}) {
    INFO(std::string(reward));
    CHECK(rddl_error(earning(reward)).has_code("unsupported-distribution"));
  }
  CHECK(rddl_error(earning("Normal(0, -1)")).has_code("invalid-distribution"));
}

}  // namespace fmdp::testing
