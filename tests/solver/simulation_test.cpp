#include <doctest/doctest.h>

#include "ir/actions.hpp"
#include "solver/agents/agent.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("one step in closed form, and the legal actions, equal brute force") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const FlatModel flat(model);
    const solver::Stepper stepper(model);
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      ir::ActionSearch search(model);
      search.set_state(flat.states[s]);
      const auto legal = search.list(100).value();
      REQUIRE(legal.size() == flat.choices[s].size());
      for (const ir::Action& action : legal) {
        const FlatModel::Choice& choice = flat.choice(s, action);
        solver::StepResult step = stepper.step(flat.states[s], action);
        REQUIRE(step.legal);
        REQUIRE(step.reward == doctest::Approx(choice.reward).epsilon(1e-12));
        for (std::size_t t = 0; t < flat.states.size(); ++t) {
          for (std::size_t i = 0; i < model.state_count; ++i)
            step.next[i][flat.states[t][i]] -= choice.next[t];
        }
        double worst = 0;
        for (const auto& marginal : step.next) {
          for (const double difference : marginal) worst = std::max(worst, std::abs(difference));
        }
        REQUIRE(worst < 1e-12);
      }
    }
  }
}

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

TEST_CASE("a decision list's agent takes the first rule that holds") {
  const ir::Model model = random_model(5, {});
  const FlatModel flat(model);
  ir::Random random(1);
  for (int round = 0; round < 50; ++round) {
    solver::DecisionList list{.actions = ir::list_actions(model, 100).value()};
    for (int i = 0; i < 12; ++i) {
      solver::DecisionList::Rule& rule = list.rules.emplace_back();
      rule.action = random.below(list.actions.size());
      for (std::size_t v = 0; v < model.state_count; ++v) {
        const auto value = static_cast<ir::Value>(random.below(model.variables[v].domain.size));
        if (random.below(4) != 0) rule.condition.push_back({ir::var_id(v), value});
      }
    }
    const solver::Policy policy = list;
    const auto agent = solver::make_agent(model, policy);
    for (const ir::State& state : flat.states) {
      const auto first = std::ranges::find_if(list.rules, [&](const auto& rule) {
        return std::ranges::all_of(rule.condition,
                                   [&](ir::Setting s) { return state[ir::index(s.variable)] == s.value; });
      });
      REQUIRE(agent->act(state, 0) ==
              (first == list.rules.end() ? ir::Action{} : list.actions[first->action]));
    }
  }
}

}  // namespace fmdp::testing
