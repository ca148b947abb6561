#include "solver/methods/symbolic/symbolic.hpp"

#include "solver/methods/symbolic/value_iteration.hpp"
#include "tests/solver/one_way_model.hpp"
#include "tests/solver/structured_model.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

solver::Solution by_diagrams(const ir::Model& model) { return solver::symbolic_method().solve(model, {}); }

solver::Iterated iterated(const ir::Model& model, const solver::IterationLimits& limits,
                          const ir::Budget& budget = {}) {
  const solver::Encoding encoding(model, true, {});
  auto diagrams = solver::compile_diagrams(encoding, {});
  return solver::iterate_values(diagrams, limits, budget);
}

void require_as_listed(const ir::Model& model) {
  std::optional<solver::Solution> listed;
  const std::string refusal = refusal_of([&] { listed = solver::exact_method().solve(model, {}); });
  if (!listed) {
    REQUIRE(refusal_of([&] { by_diagrams(model); }).starts_with(refusal.substr(0, refusal.find(':'))));
    return;
  }
  const solver::Solution solution = by_diagrams(model);
  REQUIRE(solution.stop == solver::Stop::converged);
  REQUIRE(known(solution.initial_value) == doctest::Approx(known(listed->initial_value)).epsilon(1e-8));
  REQUIRE(known(solution.certificate.lower) <= known(listed->certificate.upper));
  REQUIRE(known(solution.certificate.upper) >= known(listed->certificate.lower));
}

// Lamps that wear out, with a switch each. Any number may be pressed, or only a few.
std::string lamps(int count, const std::string& rest) {
  return fmt::format(R"(state lit(i: 1..{0}): bool = true; control press(i: 1..{0}): bool;
    default {{ for i in 1..{0}: lit'(i) ~ bernoulli(if press(i) then 1 else if lit(i) then 0.8 else 0); }}
    reward sum(lit(i) - 0.5 * press(i) for i in 1..{0}); {1})",
                     count, rest);
}

}  // namespace

TEST_CASE("the symbolic method's value, policy and certificate equal brute force") {
  int with_groups = 0, doomed = 0;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    const ir::Model model = seed % 3 == 0 ? one_way_model(seed) : random_model(seed);
    const FlatModel flat(model);
    const double optimum = flat.optimal_return();
    if (std::isinf(optimum)) {
      REQUIRE(refusal_of([&] { by_diagrams(model); }).starts_with("no-legal-action"));
      ++doomed;
      continue;
    }
    const solver::Solution solution = by_diagrams(model);
    const double earned = return_on_path(flat, model, solution.policy);
    REQUIRE(known(solution.initial_value) == doctest::Approx(optimum).epsilon(1e-8));
    REQUIRE(earned == doctest::Approx(optimum).epsilon(1e-8));
    REQUIRE(solution.certificate.lower.is_exact());
    REQUIRE(known(solution.certificate.lower) <= earned + 1e-11);
    REQUIRE(known(solution.certificate.upper) >= optimum - 1e-11);
    REQUIRE(known(solution.certificate.upper) - known(solution.certificate.lower) < 1e-7);
    with_groups += solution.notes.empty() ? 0 : 1;
  }
  CHECK(with_groups > 10);
  CHECK(doomed < 20);
}

TEST_CASE("a diagram's values are optimal wherever it claims them, and its actions are legal everywhere") {
  int claimed = 0, unclaimed = 0;
  for (std::uint64_t seed = 0; seed < 16; ++seed) {
    CAPTURE(seed);
    const ir::Model model = one_way_model(seed, seed % 2 == 0 ? "discount 0.5;" : "discount 0.9; horizon 5;");
    const FlatModel flat(model);
    const FlatModel::Vector optimal = flat.values();
    if (std::isinf(FlatModel::dot(flat.start, optimal))) continue;
    const solver::Solution solution = by_diagrams(model);
    const auto agent = solver::make_agent(model, solution.policy);
    for (std::size_t state = 0; state < flat.states.size(); ++state) {
      if (flat.choices[state].empty()) continue;
      const solver::Agent::Decision decision = agent->decide(flat.states[state], 0);
      REQUIRE_NOTHROW(flat.choice(state, decision.action));
      ++(decision.value ? claimed : unclaimed);
      if (decision.value) REQUIRE(*decision.value == doctest::Approx(optimal[state]).epsilon(1e-8));
    }
  }
  CHECK(claimed > 100);
  CHECK(unclaimed > 100);
}

TEST_CASE("diagrams agree with the table on averages, totals, wide aggregates and many joint actions") {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    ir::Model endless = random_model(seed);
    endless.objective = ir::Objective::average();
    require_as_listed(endless);
    require_as_listed(one_way_model(seed, "objective average;"));
    require_as_listed(one_way_model(seed, fmt::format("cost {}; terminal at(2); discount 1;", seed % 3 * 3)));
    if (seed == 0) require_as_listed(structured_model(seed));
  }
  for (const char* rest : {"concurrency inf; discount 0.9;", "concurrency 3; horizon 6; discount 1;",
                           "concurrency 4; objective average;"})
    require_as_listed(model_from_text(lamps(5, rest)));
}

TEST_CASE("diagrams solve 10 independent parts, each with its own action") {
  const auto value_of = [](int count) {
    return known(
        by_diagrams(model_from_text(lamps(count, "concurrency inf; discount 1; horizon 10;"))).initial_value);
  };
  CHECK(value_of(10) ==
        doctest::Approx(10 * FlatModel(model_from_text(lamps(1, "concurrency inf; discount 1; horizon 10;")))
                                 .optimal_return()));
}

TEST_CASE("a bad order of declaration is mended") {
  const ir::Model model = model_from_text(R"(
    state key(i: 1..9): bool ~ bernoulli(0.5); state lock(i: 1..9): bool ~ bernoulli(0.5);
    reward any(key(i) and lock(i) for i in 1..9); action wait { cost 1; } discount 1; horizon 3;)");
  const solver::Encoding encoding(model, true, {});
  auto diagrams = solver::compile_diagrams(encoding, {});
  const solver::Solution solution = solver::iterate_values(diagrams, {}, {}).solution;
  CHECK(known(solution.initial_value) == doctest::Approx(3 * (1 - std::pow(0.75, 9))));
  CHECK(solver::dd::count_nodes(diagrams->store, diagrams->state_reward) == 20);
}

TEST_CASE("with merged leaves the bounds hold the policy's return and the optimum") {
  int inexact = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const ir::Model model = seed % 3 == 0 ? one_way_model(seed) : random_model(seed);
    const FlatModel flat(model);
    const double optimum = flat.optimal_return();
    if (std::isinf(optimum)) continue;
    const solver::Solution solution = iterated(model, {1.0 + 3.0 * static_cast<double>(seed % 4)}).solution;
    REQUIRE(known(solution.certificate.lower) <= return_on_path(flat, model, solution.policy) + 1e-11);
    REQUIRE(known(solution.certificate.upper) >= optimum - 1e-11);
    if (solution.stop == solver::Stop::converged)
      REQUIRE(known(solution.initial_value) == doctest::Approx(optimum));
    inexact += solution.stop == solver::Stop::stalled ? 1 : 0;
  }
  CHECK(inexact > 50);
}

TEST_CASE("more nodes give a tighter range") {
  const ir::Model model = ring_of(6);
  const double coarse = known(iterated(model, {4}).solution.certificate.gap());
  CHECK(known(iterated(model, {64}).solution.certificate.gap()) < coarse / 3);
}

TEST_CASE("values that were cut short leave a policy within true bounds") {
  for (const std::optional<int> horizon : {std::optional<int>(), std::optional(30)}) {
    ir::Model model = ring_of(7);
    model.objective.horizon = horizon;
    // The first backup is too small to read the clock.
    const solver::Iterated run = iterated(model, {}, ir::Budget(0));
    CHECK(run.solution.stop == solver::Stop::time_limit);
    CHECK(known(run.solution.certificate.lower) <= true_return(model, run.solution.policy));
    CHECK(known(run.solution.certificate.upper) >= FlatModel(model).optimal_return());
  }
}

TEST_CASE("a long horizon ends once each step adds the same") {
  const ir::Model model = model_from_text(lamps(2, "concurrency 2; discount 1; horizon 5000;"));
  const solver::Solution solution = by_diagrams(model);
  const double optimum = FlatModel(model).optimal_return();
  CHECK(solution.iterations < 200);
  CHECK(known(solution.initial_value) == doctest::Approx(optimum).epsilon(1e-9));
  CHECK(known(solver::make_agent(model, solution.policy)->decide({1, 1}, 5000).value) ==
        doctest::Approx(optimum).epsilon(1e-9));
}

TEST_CASE("diagrams name a fault only if it can be reached") {
  const std::string text =
      "state n: 0..5 = 0; state x: bool = false; action up { n' = min(n + 1, 5); }"
      "default { x' ~ bernoulli(n / 2); } reward x; discount 1; horizon ";
  require_as_listed(model_from_text(text + "3;"));
  CHECK(refusal_of([&] { by_diagrams(model_from_text(text + "4;")); }).find("is invalid where n = 3") !=
        std::string::npos);
}

CORPUS_TEST_CASE("diagrams reproduce the corpus's values for the classic SPUDD files") {
  for (const auto& [name, value] : {std::pair{"coffee", 81.851353},
                                    {"coffee2.cost", 4.762533},
                                    {"elev1", 7.297379},
                                    {"tiny-factory", 32.527247},
                                    {"factory", 31.116881},
                                    {"factory3", 27.397347}}) {
    const ir::Model model =
        frontend::compile_files({corpus_path(fmt::format("spudd/classic/{}.dat", name))}).model;
    CHECK(std::abs(known(by_diagrams(model).initial_value) - value) < 1e-6);
  }
}

}  // namespace fmdp::testing
