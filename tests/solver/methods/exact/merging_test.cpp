// States merged by context, and the pruned search.
#include "solver/methods/exact/exact.hpp"
#include "tests/solver/one_way_model.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

void require_optimal(const FlatModel& flat, const ir::Model& model, const solver::Solution& solution) {
  const double optimum = flat.optimal_return();
  REQUIRE(known(solution.initial_value) == doctest::Approx(optimum).epsilon(1e-9));
  REQUIRE(return_on_path(flat, model, solution.policy) == doctest::Approx(optimum).epsilon(1e-9));
  REQUIRE(known(solution.certificate.lower) <= optimum + 1e-11);
  REQUIRE(known(solution.certificate.upper) >= optimum - 1e-11);
  REQUIRE(known(solution.certificate.upper) - known(solution.certificate.lower) < 1e-7);
}

}  // namespace

TEST_CASE("merged states and the pruned search give the optimum of brute force") {
  int merged = 0;
  for (std::uint64_t seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    const ir::Model model = seed % 4 == 0 ? random_model(seed) : one_way_model(seed);
    const FlatModel flat(model);
    if (std::isinf(flat.optimal_return())) continue;
    solver::ExactSolver solver(model, {});
    if (solver.merge_states({})) {
      require_optimal(flat, model, solver.list({1e8}, {}));
      ++merged;
    }
    if (seed % 3 == 0) require_optimal(flat, model, solver.search({1e8, 1e8}, {}));
  }
  CHECK(merged > 30);
}

TEST_CASE("in every state of a context, what it ignores leaves the optimal value alone") {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    const ir::Model model = one_way_model(seed, "discount 0.9; horizon 6;");
    const FlatModel flat(model);
    const FlatModel::Vector values = flat.values();
    for (const solver::Context& context : solver::find_contexts(model, {}, {})) {
      for (ir::State state : flat.states) {
        const auto holds = [&](const solver::Context::Span& span) {
          return span.low <= state[ir::index(span.variable)] && state[ir::index(span.variable)] <= span.high;
        };
        if (!std::ranges::all_of(context.when, holds)) continue;
        const double value = values[flat.position(state)];
        for (const ir::VarId id : context.ignored) state[ir::index(id)] = 0;
        const double other = values[flat.position(state)];
        REQUIRE((value == other || std::abs(value - other) < 1e-10));
      }
    }
  }
}

TEST_CASE("what lies behind on a one-way road is forgotten") {
  const ir::Model model = frontend::compile_files({project_path("tests/models/road.fmdp")}).model;
  const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
  CHECK(std::get<solver::TablePolicy>(solution.policy).rows.size() <= 40 * 2 * 4);
  CHECK(known(solution.initial_value) ==
        doctest::Approx(known(solver::solve(model, {.method = solver::Method::symbolic}).initial_value)));
}

TEST_CASE("a search solves a model whose states cannot be listed, and the policy falls back off its path") {
  const ir::Model model = model_from_text(R"(
    state on(i: 1..40): bool = false;
    action flip(i: 1..40) { on'(i) ~ bernoulli(if on(i) then 0.5 else 0.75); }
    reward on(1) + on(2) - sum(on(i) for i in 3..40); discount 0.5;)");
  solver::ExactSolver solver(model, {});
  CHECK(refusal_of([&] { solver.list({1e7}, {}); }).starts_with("too-many-states"));
  const solver::Solution solution = solver.search({1e7}, {});
  // With both on the value is 4. With one, V = 1 + (3 + V / 4) / 2; and with none, V = (0.75 * 20 / 7 + V /
  // 4) / 2.
  CHECK(known(solution.initial_value) == doctest::Approx(60.0 / 49));
  CHECK(known(solution.certificate.gap()) < 1e-9);
  CHECK(std::get<solver::TablePolicy>(solution.policy).rows.size() <= 4);
  CHECK(solver::make_agent(model, solution.policy)->decide(ir::State(40, 1), 0).fallback);
}

}  // namespace fmdp::testing
