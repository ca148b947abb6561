#include <doctest/doctest.h>

#include "solver/agents/agent.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("simulated returns agree with brute force") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const solver::Policy policy = solver::DefaultPolicy{};
    const auto agent = solver::make_agent(model, policy);
    const double truth = FlatModel(model).policy_return(
        [&](const ir::State& state, int left) { return agent->act(state, left); });
    const solver::Simulation run = solver::simulate(model, policy, {.episodes = 600, .seed = seed});
    CHECK(std::abs(run.mean - truth) <= 4.5 * run.standard_error + 1e-3);
  }
}

TEST_CASE("an episode's return depends on its number and the seed, not on threads or its batch") {
  const ir::Model model = random_model(3, {.preconditions = true, .slice_arcs = true});
  const auto alone = solver::simulate(model, solver::RandomPolicy{}, {.episodes = 300, .seed = 7}).returns;
  CHECK(solver::simulate(model, solver::RandomPolicy{}, {.episodes = 300, .seed = 7, .threads = 2}).returns ==
        alone);
  CHECK(solver::simulate(model, solver::RandomPolicy{}, {.episodes = 1, .seed = 7, .first_episode = 250})
            .mean == alone[250]);
  CHECK(solver::simulate(model, solver::RandomPolicy{}, {.episodes = 300, .seed = 8}).returns != alone);
}

}  // namespace fmdp::testing
