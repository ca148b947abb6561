// `let`, the clock, std.dist, objectives, policies and measures.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include "frontend/writers/writers.hpp"
#include "solver/agents/agent.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "solver/solve.hpp"
#include "tests/frontend/compiling.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {
namespace {

double best_return(const ir::Model& model) {
  return solver::solve(model, {.method = solver::Method::exact}).initial_value.value_or(NAN);
}

// Of the next x in 0..top, where the state's n is 3.
std::vector<double> chances_of(const std::string& distribution, int top) {
  const ir::Model model =
      model_of(fmt::format("import std.dist; state n: 0..3 = 3; state x: 0..{}; def square(v) = v * v; "
                           "default {{ x' ~ {}; }} reward x;",
                           top, distribution));
  return solver::Stepper(model).step({3, 0}, {}).next[1];
}

void check_chances(const std::string& distribution, const std::vector<double>& expected) {
  INFO(distribution);
  const std::vector<double> found = chances_of(distribution, static_cast<int>(expected.size()) - 1);
  for (std::size_t i = 0; i < expected.size(); ++i)
    CHECK(found[i] == doctest::Approx(expected[i]).epsilon(1e-13));
}

std::string rule_action(const std::string& declarations, const std::string& body, ir::Value x) {
  const ir::Model model = model_of("state x: 0..9; reward x; horizon 2; action a(1..4) {} control c: 0..5; " +
                                   declarations + "policy p {" + body + "}");
  const solver::Policy policy = solver::RulePolicy{};
  return ir::describe_action(model, solver::make_agent(model, policy)->act({x}, 0));
}

}  // namespace

TEST_CASE("a released model may use the new words as its own names") {
  for (const char* word : {"let", "policy", "measure", "observe", "csv", "steps_left", "steps_done", "prefer",
                           "by", "objective", "average", "weighted"}) {
    INFO(std::string(word));
    for (const char* text :
         {"state {0}: 0..3 = 1; default {{ {0}' = min({0} + 1, 3); }} reward {0};",
          "state x: bool; random {0}: 0..3 = 0; action go {{ {0} = 2; }} reward {0} + x - x;",
          "state x: bool; random {0}(1..2): 0..3 = 0; action go {{ {0}(1) ~ 2; }} reward {0}(1) + x - x;",
          "state x: bool = true; def {0}(v) {{ reward v * x; }} {0}(2);",
          "state x: bool = true; def {0}(a, b) = a * b; const c = {0}(1, 2); reward c * x;",
          "state x: bool = true; type {0} = 1..2; default {0} {{}} reward x * count(true for i in {0});",
          "state x: {{other, {0}}} = {0}; reward 2 * (x == {0});",
          "state x: bool = true; action {0} {{ reward 2; }} for {0} in 1..2: reward 0 * {0} * x;"}) {
      const ir::Model model = model_of(fmt::format(fmt::runtime(text), word) + "horizon 3;");
      CHECK_FALSE(model.has_clock);
      CHECK(best_return(model) == 6);
    }
  }
}

TEST_CASE("let names a value to the end of its block") {
  const std::string start = "state x: 0..3 = 2; let top = 100; ";
  CHECK(reward_at(
            model_of(start +
                     "for i in 1..2 { let y = i * x; if true { let y = y + 1; reward y; } reward y + top; }"),
            {2}) == 214);
  CHECK(refusal_of(start + "if true { let y = 1; } reward y;").code() == "unknown-name");
  CHECK(refusal_of(start + "if true { reward y; let y = 1; }").code() == "unknown-name");
  CHECK(refusal_of(start + "if true { let y = 1; let y = 2; }").code() == "duplicate-name");
  CHECK(refusal_of(start + "if true { let y = 1 / 0; reward y; reward y; }").errors.size() == 1);
}

TEST_CASE("the clock counts the steps of whatever horizon holds in the end") {
  const std::string text =
      "state x: bool = true; const price(0..4) = [1, 20, 300, 4000, 50000];"
      "reward x * price(steps_done) + 0.1 * steps_left; param long = false; if long { horizon 4; } else { "
      "horizon 2; }";
  CHECK(best_return(model_of(text)) == doctest::Approx(21.3));
  CHECK(best_return(model_of(text, {.defines = {{"long", "true"}}})) == doctest::Approx(4322));
  CHECK(best_return(model_of(text, {.horizon = 1})) == doctest::Approx(1.1));
  CHECK(refusal_of(text, {.horizon = 6}).code() == "index-out-of-range");
  CHECK(refusal_of(text, {.horizon = 0}).code() == "needs-horizon");
  CHECK(refusal_of(text, {.is_average = true}).code() == "needs-horizon");
  CHECK(refusal_of(text + "const c = steps_left;").code() == "not-constant");
  CHECK(refusal_of(text + "reward steps_left';").code() == "not-a-state");
}

TEST_CASE("a clock in transitions, constraints and terminal states gives what brute force does") {
  const ir::Model model = model_of(R"(
    state seats: 0..3 = 3; control price: 1..3;
    random sale: bool ~ bernoulli((0.3 + 0.1 * steps_done) / price);
    require price < 3 or steps_left < 4;
    default { seats' = max(seats - sale, 0); }
    reward price * sale; terminal seats == 0; horizon 7; discount 0.95;)");
  for (const bool presolve : {true, false}) {
    const solver::Solution solution =
        solver::solve(model, {.method = solver::Method::exact, .presolve = presolve});
    const auto agent = solver::make_agent(model, solution.policy);
    const FlatModel flat(model);
    CHECK(solution.initial_value == doctest::Approx(flat.optimal_return()));
    CHECK(flat.policy_return([&](const ir::State& state, int left) { return agent->act(state, left); }) ==
          doctest::Approx(flat.optimal_return()));
  }
}

TEST_CASE("std.dist has the textbook chances, also where its parameters depend on the state") {
  const double e3 = std::exp(-3.0);
  const auto below = [](double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; };
  for (const std::string n : {"3", "n"}) {
    check_chances("poisson(" + n + ", 3)", {e3, 3 * e3, 4.5 * e3, 1 - 8.5 * e3});
    check_chances("binomial(" + n + ", 0.2)", {0.512, 0.384, 0.096, 0.008});
    check_chances("geometric(" + n + " / 10, 2)", {0.3, 0.21, 0.49});
    check_chances(fmt::format("normal({0} - 1.2, {0} / 6, 1, 4)", n),
                  {0, below(-0.6), below(1.4) - below(-0.6), below(3.4) - below(1.4), below(-3.4)});
    check_chances("normal(" + n + ", 0, 2, 4)", {0, 0, 0, 1, 0});
    check_chances("weighted(0: " + n + ", 2: 1)", {0.75, 0, 0.25});
  }
  check_chances("proportional(0..2, square)", {0, 0.2, 0.8});
  // By Stirling's formula.
  CHECK(chances_of("poisson(1000, 1100)", 1100)[1000] == doctest::Approx(0.0126146113));
  CHECK(chances_of("binomial(2000, 0.5)", 2000)[1000] == doctest::Approx(0.0178390111));
  for (const char* wrong :
       {"poisson(-1, 3)", "binomial(3, 1.5)", "geometric(2, 3)", "normal(1, -1, 0, 3)", "weighted(1: 0)"})
    CHECK(refusal_from([&] { chances_of(wrong, 3); }).code() == "invalid-distribution");
  CHECK(refusal_of("state x: 0..3; default { x' ~ poisson(1, 3); }").mentions("import std.dist;"));
}

TEST_CASE("the average sets a discount aside, and options and importers override it") {
  const std::string text = "state x: bool; reward x; objective average; discount 0.5; horizon 3;";
  CHECK(model_of(text).objective == ir::Objective::average());
  CHECK(model_of(text, {.is_average = false}).objective == ir::Objective{0.5, 3});
  CHECK(model_of(text, {.discount = 0.9}).objective == ir::Objective{0.9, 3});
  CHECK(model_of("import \"m.fmdp\"; horizon 7;", {.files_in_memory = {{"m.fmdp", text}}}).objective ==
        ir::Objective{0.5, 7});
  CHECK(refusal_of(text, {.discount = 0.9, .is_average = true}).exit == 2);
  CHECK(refusal_of("state x: bool; objective mean;").code() == "unknown-name");
}

TEST_CASE("a policy sets, and then prefers what stays legal") {
  const std::string by_index = "for i in 1..4: prefer a(i) by i - 1;";
  CHECK(rule_action("", by_index, 0) == "a(4)");
  CHECK(rule_action("concurrency inf;", by_index, 0) == "a(2) + a(3) + a(4)");
  CHECK(rule_action("concurrency 2;", "for i in [4, 3, 2, 1]: prefer a(i) by 1;", 0) == "a(1) + a(2)");
  CHECK(rule_action("concurrency 2;", by_index + "c = x;", 5) == "a(4) + c = 5");
  CHECK(rule_action("concurrency 2; require not (a(4) and a(3));", by_index, 0) == "a(2) + a(4)");
  CHECK(rule_action("require a(2) or a(1);", by_index, 0) == "a(2)");
  CHECK(rule_action("concurrency inf; require count(a(i) for i in 1..4) == 2;", by_index, 0) ==
        "a(3) + a(4)");
  const std::string by_state =
      "let low = x < 3; if low { c = 5; } else if x < 6 { c = 1; } for i in 1..4 if x == 5 + i: a(i) = true;";
  CHECK(rule_action("", by_state, 2) == "c = 5");
  CHECK(rule_action("", by_state, 5) == "c = 1");
  CHECK(rule_action("", by_state, 7) == "a(2)");
  CHECK(rule_action("terminal x == 9;", "c = x;", 9) == "do nothing");
}

TEST_CASE("a policy's faults are named, with the state where there is one") {
  const auto fault = [](const std::string& declarations, const std::string& body) {
    return refusal_from([&] { rule_action(declarations, body, 7); });
  };
  CHECK(fault("", "c = x;").mentions("'p' sets c to 7, which is not one of its values, in the state x = 7"));
  CHECK(fault("require c < 2;", "c = 2;").mentions("'p' chooses c = 2, which is illegal in the state x = 7"));
  CHECK(fault("", "c = 2; a(1) = true;").mentions("the concurrency is 1"));
  for (const auto& [body, code] : {std::pair("c = 9;", "out-of-range"),
                                   {"c = 1; c = 2;", "assigned-twice"},
                                   {"x' = 1;", "not-assignable"},
                                   {"c = x';", "not-yet-known"},
                                   {"c ~ uniform(0..1);", "misplaced-distribution"},
                                   {"prefer c by 1;", "type-mismatch"},
                                   {"reward 1;", "misplaced-statement"}})
    CHECK(fault("", body).code() == code);
  for (const char* clash : {"policy p {}", "policy noop {}", "measure m = 1; measure m = 2;"})
    CHECK(fault(clash, "").code() == "duplicate-name");
  CHECK(fault("prefer a(1) by 1;", "").code() == "misplaced-statement");
}

TEST_CASE("the .fmdp export carries all of it, and the others refuse by name") {
  const ir::Model model = frontend::compile_files({project_path("tests/models/stockroom.fmdp")}).model;
  const ir::Model copy = model_of(frontend::write_fmdp(model));
  CHECK(best_return(copy) == doctest::Approx(47.813089));
  CHECK(copy.has_clock);
  CHECK(copy.measures.at(0).name == "shortages");
  CHECK(solver::solve(copy, {.method = solver::Method::rule}).certificate.lower.value ==
        doctest::Approx(46.433951));
  const ir::Model average = model_of("state x: bool; cost x - 1; objective average;");
  CHECK(model_of(frontend::write_fmdp(average)).objective.is_average);
  CHECK(ir::has_only_costs(model_of(frontend::write_fmdp(average))));

  ir::Model bare = model;
  bare.rules.clear();
  bare.measures.clear();
  for (const auto& [write, language] : {std::pair(&frontend::write_rddl, frontend::Language::rddl),
                                        {&frontend::write_spudd, frontend::Language::spudd}}) {
    const auto refusal = [&, write = write](const ir::Model& given) {
      return refusal_from([&] { write(given, {}); });
    };
    CHECK(refusal(model).mentions("the policy 'emptiest'"));
    CHECK(refusal(model).mentions("the measure 'shortages'"));
    CHECK(refusal(average).mentions("the average objective"));
    CHECK(best_return(frontend::compile_text(write(bare, {}), language).model) == doctest::Approx(47.813089));
  }
}

}  // namespace fmdp::testing
