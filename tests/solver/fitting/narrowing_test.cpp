// The factored methods on models that one aggregate makes too wide.
#include "solver/simulation/simulate.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE("one terminal condition over many variables stops no factored method") {
  // Each task takes two tries on average, so the best return is that of 60 fair tries.
  const ir::Model model = model_from_text(R"(
    state done(0..29): bool = false;
    action work(i: 0..29) { done'(i) ~ bernoulli(if done(i) then 1 else 0.5); }
    cost 1; terminal all(done(i) for i in 0..29); discount 0.99;)");
  const double optimum = -(1 - std::pow(0.495 / 0.505, 30)) / 0.01;
  for (const solver::Method method : {solver::Method::pi, solver::Method::alp}) {
    solver::SolveOptions options{
        .method = method, .basis = solver::BasisChoice::singles, .certificate = false};
    const solver::Solution solution = solver::solve(model, options);
    const solver::Simulation run = solver::simulate(model, solution.policy, {.episodes = 100});
    CHECK_NEAR(run.mean, optimum, 4 * run.standard_error);
    CHECK(solution.certificate.upper.value >= optimum);
    CHECK(solution.certificate.lower.value <= optimum);
    options.presolve = false;
    CHECK(refusal_of([&] { solver::solve(model, options); }).starts_with("too-wide"));
  }
}

TEST_CASE("alp sees a set-up cost that many actions share, in its bound and in its policy") {
  // Sales pay 30 in all and the set-up costs 25, so the best is to sell everything in every step.
  const ir::Model model = model_from_text(R"(
    state open: bool = true;  control sell(0..29): bool;
    for i in 0..29: reward sell(i);
    cost 25 * any(sell(i) for i in 0..29); concurrency inf; discount 0.5;)");
  const solver::Solution solution =
      solver::solve(model, {.method = solver::Method::alp, .certificate = false});
  CHECK(known(solution.certificate.upper) == doctest::Approx(10).epsilon(1e-4));
  const ir::Action action = solver::make_agent(model, solution.policy)->act(model.default_state(), 0);
  CHECK(action.size() == 30);
  CHECK(model.is_action(action.back().variable));
}

}  // namespace fmdp::testing
