#include <doctest/doctest.h>
#include <fmt/format.h>

#include <atomic>
#include <filesystem>

#include "frontend/compile.hpp"
#include "frontend/writers/writers.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "solver/methods/method.hpp"
#include "tests/frontend/compiling.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/operator_model.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::round_trip_test {
namespace {

using frontend::Language;

constexpr std::array languages{Language::fmdp, Language::rddl, Language::spudd};

std::string written(const ir::Model& model, Language language) {
  if (language == Language::fmdp) return frontend::write_fmdp(model);
  return language == Language::rddl ? frontend::write_rddl(model) : frontend::write_spudd(model);
}

ir::Model read_back(const ir::Model& model, Language language) {
  return frontend::compile_text(written(model, language), language).model;
}

std::string refusal(const ir::Model& model, Language language) {
  try {
    written(model, language);
  } catch (const ir::Error& error) {
    if (error.fault() != ir::Fault::unsupported) throw;
    return error.what();
  }
  return "";
}

template <class Work>
std::string code_of(Work work) {
  return testing::refusal_from(work).code();
}

bool legality_varies(const testing::FlatModel& flat) {
  return std::ranges::any_of(flat.choices, [&](const auto& choices) {
    const auto action = &testing::FlatModel::Choice::action;
    return !std::ranges::equal(choices, flat.choices[0], {}, action, action);
  });
}

void check_round_trips(const ir::Model& model) {
  const testing::FlatModel flat(model);
  const double optimum = flat.optimal_return();
  for (const Language language : languages) {
    CAPTURE(static_cast<int>(language));
    if (language == Language::rddl && !model.initial_state()) {
      CHECK(refusal(model, language).starts_with("RDDL cannot express an initial distribution"));
    } else if (language == Language::spudd && legality_varies(flat)) {
      CHECK(refusal(model, language).starts_with("SPUDD cannot express a precondition"));
    } else {
      const ir::Model copy = read_back(model, language);
      CHECK(testing::FlatModel(copy).optimal_return() == doctest::Approx(optimum).epsilon(1e-9));
    }
  }
}

double solved(const ir::Model& model) {
  return solver::exact_method().solve(model, {}).initial_value.value_or(NAN);
}

TEST_CASE("round trip: random models keep their optimal value, or are refused by name") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    check_round_trips(testing::random_model(seed));
  }
}

TEST_CASE("round trip: every operator and kind of variable keeps the optimal value") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    check_round_trips(testing::operator_model(seed));
  }
}

TEST_CASE("round trip: the small examples keep their optimal value") {
  int compared = 0;
  for (const auto& file : std::filesystem::directory_iterator(testing::project_path("examples"))) {
    if (file.path().extension() != ".fmdp") continue;
    const std::string path = file.path().string();
    CAPTURE(path);
    const ir::Model model = frontend::compile_files({path}).model;
    if (model.log2_states() > 10) continue;
    const double optimum = solved(model);
    for (const Language language : languages) {
      CAPTURE(static_cast<int>(language));
      if (!refusal(model, language).empty()) continue;
      CHECK(solved(read_back(model, language)) == doctest::Approx(optimum).epsilon(1e-7));
      ++compared;
    }
  }
  CHECK(compared >= 12);
}

TEST_CASE("round trip: names that the target reserves or cannot spell stay distinct") {
  const std::vector<std::string> names{"cost", "reward", "if", "a b",     "a-b",   "a_b",
                                       "é",    "ü",      "1",  "x\n// y", "SAMEx", "exp"};
  for (std::size_t first = 0; first < names.size(); first += 3) {
    CAPTURE(first);
    ir::ModelBuilder builder;
    const ir::Domain domain = ir::Domain::enumeration({"end action", names[first], names[first + 1]});
    for (std::size_t i = first; i < first + 3; ++i) {
      const ir::VarId id = builder.add_state(names[i], domain, 0, {});
      const ir::ExprId action =
          builder.read(builder.add_action(names[(i + 3) % names.size()], ir::Domain::boolean(), 0, {}));
      builder.define(builder.next(id),
                     builder.pool().choose(action, builder.pool().constant(2), builder.read(id)), {});
      builder.draft().rewards.push_back(
          {builder.pool().multiply(builder.read(id), builder.pool().constant(i + 1)), {}});
    }
    builder.draft().name = "a \"name\"\nof two lines";
    builder.draft().concurrency = 1;
    builder.draft().objective.horizon = 4;
    std::vector<ir::Diagnostic> warnings;
    check_round_trips(std::move(builder).finish(warnings));
  }
}

TEST_CASE("round trip: very large and very small numbers keep every digit") {
  const ir::Model model = testing::model_of(
      "state x: bool = true; default { x' ~ bernoulli(1e-12); } reward 1.23456789012345e25 * x; horizon 1;");
  for (const Language language : languages) {
    const ir::Model copy = read_back(model, language);
    const ir::Action action =
        language == Language::spudd ? ir::Action{{copy.action_variable(0), 1}} : ir::Action();
    const solver::StepResult step = solver::Stepper(copy).step({1}, action);
    CHECK(step.reward == 1.23456789012345e25);
    CHECK(step.next[0][1] == 1e-12);
  }
}

// Too many values to list by cases, so these stay calls.
TEST_CASE("rddl export: functions of wide expressions are written as functions") {
  for (const std::string call : {"pow(w, 1.5)", "log(w)", "sqrt(w)", "w % 7", "(0 - w) % 7", "floor(w / 3)",
                                 "ceil(w / 3)", "round(w / 2)", "sin(w)", "exp(w / 1000)"}) {
    CAPTURE(call);
    const ir::Model model = testing::model_of(fmt::format(
        "type D = 0..20; state a: D = 0; state b: D = 0; state c: D = 0; def w = 1 + a + 21 * b + "
        "441 * c; reward {}; horizon 1;",
        call));
    const ir::Model copy = read_back(model, Language::rddl);
    for (const ir::State& state : {ir::State{0, 0, 0}, ir::State{4, 17, 1}, ir::State{20, 3, 9}}) {
      CHECK(solver::Stepper(copy).step(state, {}).reward ==
            doctest::Approx(solver::Stepper(model).step(state, {}).reward));
    }
  }
}

std::string exported_reward(const ir::Model& model) {
  const std::string text = frontend::write_rddl(model);
  const std::size_t first = text.find_first_not_of(" \n", text.find("reward =") + 8);
  return text.substr(first, text.find(';', first) - first);
}

// In rddlsim a product with a false factor is false, and its server takes only a number.
TEST_CASE("rddl export: a reward of one term is never a truth value") {
  const std::vector<std::pair<const char*, const char*>> cases{{"a", "(0.0 + a)"},
                                                               {"a and b", "(0.0 + (a ^ b))"},
                                                               {"not a", "(0.0 + (~a))"},
                                                               {"3 * a", "(0.0 + (a * 3.0))"},
                                                               {"if a then 2 else 0", "(0.0 + (a * 2.0))"},
                                                               {"n == 1", "(0.0 + (n == @n-is-1))"},
                                                               {"a + b", "(a\n    + b)"},
                                                               {"2", "2.0"}};
  for (const auto& each : cases) {
    const ir::Model model = testing::model_of(fmt::format(
        "state a: bool = true; state b: bool = true; state n: 0..2 = 1; reward {}; horizon 2;", each.first));
    CHECK(exported_reward(model) == each.second);
    CHECK(solved(read_back(model, Language::rddl)) == solved(model));
  }
}

TEST_CASE("rddl export: what may not fit rddlsim's 32 bits is computed in reals") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"floor(w * 1e9 / 7)", "1073741824.0 * floor["},
      {"ceil(w * -1e9 / 7)", "1073741824.0 * floor["},
      {"round(w * 1e9 / 7)", "1073741824.0 * floor["},
      {"(w * 1e9) % 7", "1073741824.0 * floor["},
      {"floor(w * 100 / 7) * floor(w * 100 / 9)", "(0.0 + floor["},
      {"floor(w * 7e5 / 7.1) + floor(w * 7e5 / 7.2)", "(0.0 + floor["}};
  for (const auto& each : cases) {
    CAPTURE(each.first);
    const ir::Model model = testing::model_of(fmt::format(
        "type D = 0..20; state a: D = 0; state b: D = 0; state c: D = 0; def w = 1 + a + 21 * b + "
        "441 * c; reward {}; horizon 1;",
        each.first));
    CHECK(exported_reward(model).find(each.second) != std::string::npos);
    const ir::Model copy = read_back(model, Language::rddl);
    for (const ir::State& state : {ir::State{0, 0, 0}, ir::State{4, 17, 1}, ir::State{20, 3, 19}})
      CHECK(solver::Stepper(copy).step(state, {}).reward == solver::Stepper(model).step(state, {}).reward);
  }
}

TEST_CASE("rddl export: a draw that one variable reads is summed out, since PROST has no intermediates") {
  const auto exported = [](const std::string& second_cpf) {
    const std::string text =
        "domain d { pvariables { x : {state-fluent, bool, default = true}; y : {state-fluent, bool, default "
        "= true};"
        "coin : {interm-fluent, bool}; }; cpfs { coin = Bernoulli(0.3); x' = x ^ coin; y' = " +
        second_cpf + "; }; reward = x' + y; } instance i { domain = d; horizon = 3; discount = 1.0; }";
    return frontend::write_rddl(frontend::compile_text(text, Language::rddl).model);
  };
  CHECK(exported("~y").find("interm-fluent") == std::string::npos);
  CHECK(exported("coin").find("interm-fluent") != std::string::npos);
}

TEST_CASE("rddl export: a long condition over many rewards is written once, and a long sum is balanced") {
  const ir::Model model = testing::model_of(R"(
    type T = 0..63;
    state x(T): bool = true;
    state y(T): bool = true;
    state z: bool = true;
    reward if z and sum(x(i) for i in T) > 50 then sum(i * y(i) for i in T) else 0;
    horizon 1;)");
  const std::string text = frontend::write_rddl(model);
  const std::string reward = text.substr(text.find("reward ="));
  CHECK(reward.find("x-63") == reward.rfind("x-63"));
  CHECK(reward.find("((((((x-0 + x-1) + (x-2 + x-3))") != std::string::npos);
  const ir::Model copy = read_back(model, Language::rddl);
  CHECK(solver::Stepper(copy).step(copy.default_state(), {}).reward == 63 * 32);
}

TEST_CASE("spudd export: too many joint actions are refused by name") {
  const ir::Model model = testing::model_of(
      "type T = 1..40; state x(T): bool; action set(i: T) { x'(i) = true; } concurrency 40; horizon 2;");
  CHECK(refusal(model, Language::spudd).starts_with("SPUDD cannot express concurrent actions"));
  const ir::Model serial =
      testing::model_of("state x(1..2100): bool = false; action set(i: 1..2100) { x'(i) = true; }");
  CHECK(refusal(serial, Language::spudd).starts_with("SPUDD repeats every CPD"));
}

TEST_CASE("every writer honours the time limit, the memory limit and an interrupt") {
  const ir::Model model = frontend::compile_files({testing::project_path("examples/ring.fmdp")}).model;
  const std::atomic<bool> interrupted = true;
  for (const auto write :
       {frontend::write_fmdp, frontend::write_rddl, frontend::write_spudd, frontend::write_dot}) {
    CHECK(code_of([&] { write(model, ir::Budget(0)); }) == "time-limit");
    CHECK(code_of([&] { write(model, ir::Budget(ir::Budget::unlimited, 1e6)); }) == "memory-limit");
    CHECK(code_of([&] { write(model, ir::Budget(ir::Budget::unlimited, 0, &interrupted)); }) ==
          "interrupted");
  }
}

TEST_CASE("rddl export: the budget stops a maximum whose cases are quadratic") {
  const ir::Model model =
      testing::model_of("state x(1..20000): 0..3 = 0; reward max(x(i) for i in 1..20000);");
  CHECK(code_of([&] { frontend::write_rddl(model, ir::Budget(0.1)); }) == "time-limit");
}

TEST_CASE("dot export: one arc per parent, and names stay text") {
  ir::ModelBuilder builder;
  const ir::VarId x = builder.add_state("a\"];\\N&lt;", ir::Domain::boolean(), 0, {});
  const ir::VarId y = builder.add_state("y", ir::Domain::boolean(), 0, {});
  const ir::VarId push = builder.add_action("push", ir::Domain::boolean(), 0, {});
  builder.define(builder.next(y), builder.pool().make(ir::Op::any, {builder.read(x), builder.read(push)}),
                 {});
  builder.draft().rewards.push_back({builder.read(y), {}});
  std::vector<ir::Diagnostic> warnings;
  const std::string text = frontend::write_dot(std::move(builder).finish(warnings));
  CHECK(text.find(R"(v0 [label="a\"];\\N&amp;lt;"];)") != std::string::npos);
  CHECK(text.ends_with("  v0 -> v3;\n  v0 -> v4;\n  v2 -> v4 [style=dashed];\n  v1 -> reward;\n}\n"));
}

}  // namespace
}  // namespace fmdp::round_trip_test
