// The bounds that large models get under the average and the total objective, tried where the optimum is
// known.
#include <doctest/doctest.h>

#include "solver/certificate/certificate.hpp"
#include "solver/certificate/truncation.hpp"
#include "solver/methods/sampled/relaxed_plan.hpp"
#include "solver/regions/ladder.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

double exact_optimum(const ir::Model& model) {
  return known(solver::solve(model, {.method = solver::Method::exact}).certificate.lower);
}

}  // namespace

TEST_CASE("no bound on an average lies below the optimum") {
  int tight = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    INFO("seed ", seed);
    ir::Model model = random_model(seed);
    model.objective = {0.95};
    solver::Ladder ladder(model, 16, {});
    ladder.price_blocks(2e7, {});
    model.objective = ir::Objective::average();
    const double optimum = exact_optimum(model);
    CHECK(ladder.gain() >= optimum);
    const double factored = known(solver::bound_from_above(model, {}, {}));
    CHECK(factored >= optimum);
    tight += std::max(factored, ladder.gain()) < optimum + 0.5 ? 1 : 0;
  }
  CHECK(tight >= 15);
}

TEST_CASE(
    "the first steps bound a total of costs, the chance of a goal, and rewards that may end at any time") {
  const std::string jobs = R"(
    state done(1..4): bool = false; state failed: bool = false;
    action work(i: 1..4) { done'(i) ~ bernoulli(if done(i) then 1 else 0.2 * i); }
    terminal failed or all(done(i) for i in 1..4);)";
  for (const auto& [rest, slack] :
       {std::pair("cost 1;", 0.1),
        {"default { failed' ~ bernoulli(0.05); } reward all(done'(i) for i in 1..4);", 0.05},
        {"default { failed' ~ bernoulli(0.02 * count(not done(i) for i in 1..4)); }"
         "reward 2 * (all(done'(i) for i in 1..4) and not failed') - 0.01;",
         0.1},
        {"default { failed' ~ bernoulli(0.2); } reward count(done(i) for i in 1..4);", 0.5}}) {
    const std::string text = jobs + rest;
    INFO(text);
    const ir::Model model = model_from_text(text);
    const solver::Solution best = solver::solve(model, {.method = solver::Method::exact});
    const solver::Bound quick = solver::bound_from_above(model, solver::RandomPolicy{}, {});
    const double upper = known(solver::tightened_by_regions(model, solver::RandomPolicy{}, quick, 1, {}));
    CHECK(upper >= best.certificate.lower.value);
    CHECK(upper <= best.certificate.lower.value + slack);
  }
  const ir::Model endless = model_from_text(jobs + "reward done(1);");
  CHECK_FALSE(solver::bound_from_above(endless, {}, {}).known());
}

TEST_CASE("the chance of a distant goal is at most 1 under any objective, and a plan gets there") {
  const std::string jobs = R"(
    type J = 1..24;
    state done(J): bool = false; state failed: bool = false;
    default { failed' ~ bernoulli(0.001 * count(not done(j) for j in J)); }
    action work(j: J) { require not done(j); done'(j) ~ bernoulli(0.5 + j / 60); }
    terminal failed or all(done(j) for j in J);
    reward all(done'(j) for j in J) and not failed';)";
  for (const char* objective : {"horizon 80;", "discount 0.99;"})
    CHECK(solver::earns_only_once(model_from_text(jobs + objective), {}));
  CHECK_FALSE(solver::earns_only_once(model_from_text(jobs + "reward done(1); horizon 80;"), {}));

  const ir::Model model = model_from_text(jobs + "horizon 80;");
  const solver::Findings findings = solver::presolve(model, {});
  solver::Workbench bench(model, findings, {.threads = 1});
  const std::optional<solver::RelaxedPlanner> planner = solver::planner_if_needed(bench, {});
  CHECK((planner ? solver::simulate(model, planner->last_guide(), {.episodes = 200}).mean : 0) > 0.5);
}

TEST_CASE("episodes estimate an average without its start, and cap a total") {
  const ir::Model cycle = model_from_text(
      "state warm: 0..50 = 0; state x: 0..2 = 0; default { warm' = min(warm + 1, 50); x' = (x + 1) % 3; }"
      "reward x + 1000 * (warm < 50); objective average;");
  CHECK(solver::simulate(cycle, {}, {.episodes = 2}).mean == doctest::Approx(1));

  const ir::Model trap = model_from_text(
      "state x: 0..2 = 0; default { x' ~ if x == 0 then uniform(1..2) else x; } cost 1; terminal x == 2;");
  const solver::Simulation run = solver::simulate(trap, {}, {.episodes = 200});
  CHECK(run.capped == std::ranges::count(run.returns, -run.steps));
  CHECK(run.capped + std::ranges::count(run.returns, -1) == 200);
  CHECK(run.capped == doctest::Approx(100).epsilon(0.3));
  const solver::Certificate certificate = solver::bound_by_episodes(trap, {}, 50, {});
  CHECK_FALSE(certificate.lower.known());
  CHECK(certificate.capped > 0);
}

}  // namespace fmdp::testing
