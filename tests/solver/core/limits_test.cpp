// Work that could go on for hours, or overflow, ends with a result or a clear error.
#include <doctest/doctest.h>

#include <atomic>

#include "ir/actions.hpp"
#include "ir/distribution.hpp"
#include "solver/certificate/certificate.hpp"
#include "solver/core/limits.hpp"
#include "solver/methods/exact/exact.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

// Twelve birds must each have one of eleven holes. Backtracking needs millions of steps to see that they
// cannot.
ir::Model pigeonhole_model() {
  return frontend::compile_text(R"(
    domain holes {
      types { bird : object; hole : object; };
      pvariables {
        fed(bird) : { state-fluent, bool, default = false };
        put(bird, hole) : { action-fluent, bool, default = false };
      };
      cpfs { fed'(?b) = Bernoulli(0.5); };
      reward = sum_{?b : bird} fed(?b);
      action-preconditions {
        forall_{?b : bird} exists_{?h : hole} put(?b, ?h);
        forall_{?h : hole} [(sum_{?b : bird} put(?b, ?h)) <= 1];
      };
    }
    instance twelve {
      domain = holes;
      objects { bird : {b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12};
                hole : {h1, h2, h3, h4, h5, h6, h7, h8, h9, h10, h11}; };
      max-nondef-actions = pos-inf; horizon = 5; discount = 1.0;
    })",
                                frontend::Language::rddl)
      .model;
}

}  // namespace

TEST_CASE("the search for legal actions stops when its budget does") {
  const ir::Model model = pigeonhole_model();
  std::atomic<bool> interrupt = false;
  const ir::Budget budget(ir::Budget::unlimited, 0, &interrupt);
  const solver::Policy policy = solver::DefaultPolicy{};
  const auto agent = solver::make_agent(model, policy, budget);
  interrupt = true;
  CHECK(refusal_of([&] { ir::list_actions(model, 100'000, budget); }).starts_with("interrupted"));
  CHECK(refusal_of([&] { agent->act(model.default_state(), 0); }).starts_with("interrupted"));
  CHECK(solver::simulate(model, policy, {.budget = ir::Budget(0.01)}).returns.empty());
}

TEST_CASE("auto says why it has no policy where none can be played") {
  const ir::Model model = pigeonhole_model();
  // Without memory, the exact method gives up at once.
  const std::string refusal = refusal_of([&] { solver::solve(model, {.budget = ir::Budget(1e4, 1)}); });
  CHECK(refusal.starts_with("hard-constraints"));
}

TEST_CASE("a watched pool stops growing when time or memory runs out") {
  const ir::Model model = model_from_text(
      "state x: 0..999999 = 0; default { x' ~ discrete(x: 0.5, 999999 - x: 0.5); } reward x; discount 0.9;");
  const auto expand = [&](const ir::Budget& budget) {
    ir::ExprPool pool = model.working_pool(budget, "expanding");
    ir::probabilities(pool, model.transition[0], model.variables[0].domain);
  };
  CHECK(refusal_of([&] { expand(ir::Budget(0)); }).starts_with("time-limit: time ran out while expanding"));
  CHECK(refusal_of([&] { expand(ir::Budget(ir::Budget::unlimited, 1)); }).starts_with("memory-limit"));
}

TEST_CASE("finished values become a table even if the time is up") {
  ir::Model model = ring_of(6);
  model.objective.horizon = 20;
  const solver::ExactLimits limits{1e9};
  const solver::StateGraph graph = solver::explore(model, {}, nullptr, model.objective.horizon, limits, {});
  const solver::GraphValues values = solver::graph_values(model, graph, true, limits, {});
  CHECK(true_return(model, solver::write_table(model, graph, values, limits.entries, ir::Budget(0)).table) ==
        doctest::Approx(FlatModel(model).optimal_return()));
}

TEST_CASE("episodes that would take hours are not played unless a time limit asks for them") {
  ir::Model model = ring_of(30);
  model.objective.horizon = 2'000'000'000;
  CHECK_FALSE(solver::bound_from_below(model, solver::DefaultPolicy{}, {}).lower.known());
}

TEST_CASE("a return that overflows is an error under every method") {
  using solver::Method;
  const ir::Model model = model_from_text(
      "state x: bool = true; default { x' ~ bernoulli(0.5); } reward 1e308 * x; discount 0.99;");
  for (const Method method : {Method::automatic, Method::exact, Method::pi, Method::alp, Method::maxnorm,
                              Method::sampled, Method::symbolic}) {
    CAPTURE(method);
    CHECK(refusal_of([&] { solver::solve(model, {.method = method}); }).starts_with("return-overflow"));
  }
  CHECK(refusal_of([&] {
          solver::simulate(model, solver::DefaultPolicy{.insists = true}, {});
        }).starts_with("return-overflow"));
}

TEST_CASE("optional work that fails to allocate is only left out") {
  CHECK_FALSE(solver::within_limits([]() -> int { throw std::bad_alloc(); }));
}

}  // namespace fmdp::testing
