#include <array>
#include <atomic>
#include <cmath>
#include <thread>

#include "app/library/data/boundary.hpp"
#include "tests/api/support.hpp"

namespace fmdp::testing {

TEST_CASE("a model describes itself") {
  const Model model = compile_text(lamp_source, Language::fmdp, {.horizon = 7});
  REQUIRE(model.state_variables().size() == 1);
  CHECK(model.state_variables()[0].name == "lit");
  CHECK(model.state_variables()[0].values == std::vector<Value>{false, true});
  CHECK(model.action_variables().at(0).name == "light");
  CHECK(model.log2_states() == 1);
  CHECK(model.discount() == 0.75);
  CHECK(model.horizon() == 7);
  CHECK(model.initial_state() == Assignment{{"lit", true}});
}

TEST_CASE("a fault in the text comes with its place") {
  const Error error =
      failure_of([] { compile_text("state x: bool = false;\nreward y;\n", Language::fmdp, {}, "mine"); });
  CHECK(error.fault() == Fault::input);
  CHECK(std::string(error.what()).starts_with("mine:2:8: "));
  CHECK(render(error.diagnostics().front()).find("reward y;") != std::string::npos);
}

TEST_CASE("a step is given in closed form") {
  const Stepper stepper(compile_text(lamp_source, Language::fmdp, {.defines = {{"price", "0.125"}}}));
  const Step idle = stepper.step({}, {});
  CHECK(idle.legal);
  CHECK(idle.reward == 1);
  CHECK(idle.next.at(0).probabilities == std::vector<std::pair<Value, double>>{{false, 0.5}, {true, 0.5}});
  CHECK(stepper.step({{"lit", false}}, {{"light", true}}).reward == -0.125);
  CHECK(mentions(failure_of([&] {
                   stepper.step({{"lit", "bright"}}, {});
                 }),
                 "'bright' is not a value of 'lit'"));
  CHECK(mentions(failure_of([&] { stepper.step({}, {{"lit", true}}); }), "no action variable 'lit'"));
}

TEST_CASE("a policy acts the same after a round trip, and outlives its model") {
  for (const Method method : {Method::pi, Method::alp, Method::exact, Method::automatic}) {
    const std::string text = solve(compile_text(lamp_source), {.method = method}).serialise();
    CHECK(parse_policy(text).serialise() == text);
    Agent agent(parse_policy(text));
    const Decision decision = agent.act({{"lit", false}});
    CHECK(decision.action == Assignment{{"light", true}});
    CHECK(decision.value.value_or(0) == doctest::Approx(2));
  }
}

TEST_CASE("an agent also takes arrays of positions, and checks them") {
  Agent agent(solve(compile_text(lamp_source), {.method = Method::exact}));
  std::array action{7};
  agent.act(std::array{0}, 0, action);
  CHECK(action[0] == 1);
  CHECK(
      mentions(failure_of([&] { agent.act(std::array{2}, 0, action); }), "'lit' has no value at position 2"));
  CHECK(mentions(failure_of([&] { agent.act(std::array{-1}, 0, action); }), "position -1"));
  CHECK(mentions(failure_of([&] { agent.act(std::array{0, 0}, 0, action); }), "per state variable"));
  CHECK(mentions(failure_of([&] { agent.act(std::array{0}, 0, {}); }), "per action variable"));
}

TEST_CASE("simulation agrees with arithmetic") {
  const Model model = compile_text(lamp_source);
  const Simulation idle = simulate(model, Baseline::noop, {.episodes = 4000});
  CHECK(idle.returns.size() == 4000);
  CHECK(std::abs(idle.mean - 1.6) < 4 * idle.standard_error);
  const Policy policy = solve(model, {.method = Method::pi});
  CHECK(simulate(model, policy, {.episodes = 5}).mean == doctest::Approx(3));

  const Model short_lived = compile_text(lamp_source, Language::fmdp, {.discount = 1, .horizon = 4});
  CHECK(simulate(short_lived, policy, {.episodes = 5}).mean == doctest::Approx(3));
  const Policy counting = solve(short_lived, {.method = Method::exact});
  CHECK(mentions(failure_of([&] { simulate(model, counting); }), "needs its horizon of 4"));
  const Model dearer = compile_text(lamp_source, Language::fmdp, {.defines = {{"price", "0.5"}}});
  CHECK(simulate(dearer, policy, {.episodes = 5}).mean == doctest::Approx(2));
}

TEST_CASE("a million episodes and more are all different episodes") {
  const Model model = compile_text(lamp_source, Language::fmdp, {.horizon = 3});
  const std::size_t million = 1U << 20U;
  const std::vector<double> returns = simulate(model, Baseline::noop, {.episodes = million + 100}).returns;
  REQUIRE(returns.size() == million + 100);
  CHECK_FALSE(std::equal(returns.begin() + million, returns.end(), returns.begin()));
}

TEST_CASE("progress arrives on the caller's thread, and can cancel") {
  std::atomic<bool> cancel = false;
  SolveOptions options{.method = Method::pi, .threads = 2, .budget = {.cancel = &cancel}};
  options.progress = [&, caller = std::this_thread::get_id()](const std::string& /*line*/) {
    CHECK(std::this_thread::get_id() == caller);
    cancel = true;
  };
  CHECK(solve(compile_text(lamp_source), options).result().stop == Stop::interrupted);
  CHECK(cancel);
}

TEST_CASE("threads may share a model") {
  const Model model = compile_text(lamp_source);
  std::vector<double> values(3);
  std::vector<std::thread> threads;
  threads.reserve(values.size());
  for (double& value : values) {
    threads.emplace_back(
        [&] { value = solve(model, {.method = Method::pi}).result().initial_value.value_or(0); });
  }
  for (std::thread& thread : threads) thread.join();
  for (const double value : values) CHECK(value == doctest::Approx(3));
}

TEST_CASE("a return that overflows is a fault at the reward") {
  const Model model =
      compile_text("state x: bool = true; default { x' ~ bernoulli(0.9); } reward 1e308 * x; discount 0.9;");
  for (const Method method : {Method::exact, Method::pi, Method::automatic}) {
    const Error error = failure_of([&] { solve(model, {.method = method}); });
    CHECK(error.fault() == Fault::input);
    CHECK(mentions(error, "<text>:1:56: the return overflows"));
  }
}

TEST_CASE("options out of range are usage faults") {
  const Model model = compile_text(lamp_source);
  const std::vector<std::function<void()>> misuses{
      [] { compile_files({}); },
      [] { compile_text(lamp_source, Language::fmdp, {.discount = 1.5}); },
      [&] { solve(model, {.max_iterations = 0}); },
      [&] { solve(model, {.plan_discount = 1}); },
      [&] { solve(model, {.threads = -1}); },
      [&] { solve(model, {.budget = {.seconds = std::nan("")}}); },
      [&] { simulate(model, Baseline::noop, {.episodes = 0}); }};
  for (const auto& misuse : misuses) CHECK(failure_of(misuse).fault() == Fault::usage);
}

TEST_CASE("a lack of memory is exit 4, and the unexpected is exit 70") {
  const auto exit_code = [](const auto& exception) {
    try {
      throw exception;
    } catch (...) {
      return static_cast<int>(app::current_error().fault());
    }
  };
  CHECK(exit_code(std::bad_alloc()) == 4);
  CHECK(exit_code(std::system_error(EAGAIN, std::generic_category())) == 4);
  CHECK(exit_code(std::out_of_range("vector")) == 70);
  CHECK(exit_code(ir::Error(ir::Fault::unsupported, "code", "message")) == 3);
}

}  // namespace fmdp::testing
