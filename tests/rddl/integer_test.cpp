// The ranges that int fluents get.
#include "tests/rddl/rddl_support.hpp"
#include "tests/support/flat_model.hpp"

namespace fmdp::testing {
namespace {

std::string counter_text(const std::string& cpf, const std::string& sections = "",
                         const std::string& instance = "") {
  return rddl_text(fmt::format(R"(
    pvariables {{ x : {{state-fluent, int, default = 0}}; y : {{state-fluent, int, default = 0}};
                  go : {{action-fluent, bool, default = false}}; }};
    cpfs {{ x' = {}; y' = x; }}; reward = x + y; {})",
                               cpf, sections),
                   instance);
}

std::string range_in(const ir::Model& model, const std::string& name) {
  const ir::Domain& domain = model.domain(variable_named(model, name));
  return domain.label(0) + ".." + domain.label(domain.size - 1);
}

}  // namespace

TEST_CASE("an int's range follows from its CPF") {
  for (const auto& each : std::vector<std::pair<std::string, std::string>>{
           {"min[3, x + go]", "0..3"},
           {"max[-4, min[x + 2 * go - 1, 700]]", "-4..700"},
           {"if (x < 50) then x + 1 else x", "0..50"},
           {"if (x == 9) then 0 else x + 1", "0..9"},
           {"x + (x < 5) * Bernoulli(.5)", "0..5"},
           {"mod[x + 1, 24]", "0..23"},
           {"x", "0..0"},
           {"if (go ^ x + 3 <= 100) then x + 3 else x", "0..100"},
           {"min[6, x + Poisson(.5)]", "0..6"},
           {"min[8, Binomial(x, .5) + 2]", "0..8"},
           {"if (Bernoulli(.5)) then min[x + 1, 4] else 0", "0..4"}}) {
    INFO(each.first);
    const frontend::Compiled compiled = compile_rddl(counter_text(each.first));
    CHECK(range_in(compiled.model, "x") == each.second);
    CHECK(range_in(compiled.model, "y") == each.second);
    CHECK_FALSE(warns(compiled, "invalid-distribution"));
  }
  CHECK(range_in(compile_rddl(counter_text("max[x - 1, 0]", "", "init-state { x = 12; };")).model, "x") ==
        "0..12");
}

TEST_CASE("or from preconditions, termination or invariants") {
  const frontend::Compiled guarded =
      compile_rddl(counter_text("x + go", "action-preconditions { go => x < 7; };"));
  CHECK(range_in(guarded.model, "x") == "0..7");
  CHECK_FALSE(warns(guarded, "invalid-distribution"));
  CHECK(range_in(compile_rddl(counter_text("x + 1", "termination { x >= 4; };")).model, "x") == "0..4");
  CHECK(range_in(compile_rddl(counter_text("x + go", "state-invariants { x >= 0 ^ x <= 9; };")).model, "x") ==
        "0..9");
}

TEST_CASE("leaving the range that an invariant promised is illegal, and not a silent clamp") {
  const ir::Model model =
      compile_rddl(counter_text("x + go", "state-invariants { x <= 2; };", "init-state { x = 2; };")).model;
  CHECK(first_step(model).legal);
  CHECK_FALSE(first_step(model, {setting_of(model, "go", "true")}).legal);
}

TEST_CASE("an int action gets its range from the preconditions") {
  const auto text = [](const std::string& preconditions) {
    return rddl_text(
        R"(pvariables { stock : {state-fluent, int, default = 5}; sell : {action-fluent, int, default = 0}; };
      cpfs { stock' = stock - sell; }; reward = sqrt[sell]; action-preconditions { )" +
        preconditions + " };");
  };
  const ir::Model model = compile_rddl(text("sell >= 0; sell <= stock;")).model;
  CHECK(range_in(model, "stock") == "0..5");
  CHECK(range_in(model, "sell") == "0..5");
  CHECK(FlatModel(model).optimal_return() == doctest::Approx(2 * std::sqrt(2.0) + 1));

  const ir::Error error = rddl_error(text("sell >= 0;"));
  CHECK(error.fault() == ir::Fault::unsupported);
  CHECK(mentions(errors_in(error).front(), "'sell'"));
  CHECK(mentions(errors_in(error).front(), "action-preconditions"));
}

TEST_CASE("many ints under one limit on actions take work in proportion to their number") {
  constexpr int queues = 200;
  std::string objects;
  for (int i = 0; i < queues; ++i) objects += fmt::format("q{}, ", i);
  const std::string text = rddl_text(R"(types { queue : object; };
    pvariables { size(queue) : {state-fluent, int, default = 0}; add(queue) : {action-fluent, bool, default = false}; };
    cpfs { size'(?q) = max[0, size(?q) + add(?q) - Bernoulli(.3)]; }; reward = sum_{?q : queue} size(?q);
    action-preconditions { (sum_{?q : queue} add(?q)) <= 2; forall_{?q : queue} add(?q) => size(?q) < 20; };)",
                                     "objects { queue : {" + objects + "}; };");
  CHECK(range_in(compile_rddl(text, {.limits = {{"grounding-work", 1e4 * queues}}}).model, "size(q77)") ==
        "0..20");
}

TEST_CASE("an unbounded int is refused, and the one that follows it is not blamed") {
  for (const char* cpf : {"x + go", "x - 1", "2 * x + 1", "x + Poisson(1)"}) {
    INFO(std::string(cpf));
    const ir::Error error = error_from([&] { compile_rddl(counter_text(cpf), {.horizon = 0}); });
    REQUIRE(error.fault() == ir::Fault::unsupported);
    const ir::Diagnostic first = errors_in(error).front();
    CHECK(first.code == "unbounded-integer");
    CHECK(first.origin->line == 2);
    CHECK(mentions(first, "'x'"));
    CHECK(mentions(first, "state-invariants"));
  }
}

}  // namespace fmdp::testing
