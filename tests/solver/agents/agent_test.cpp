// Agents that look their action up, and agents with a memory.
#include <set>

#include "ir/actions.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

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

TEST_CASE("one agent can play several episodes in turn, as each has its own memory") {
  const ir::Model model = ring_of(6);
  const solver::Policy policy = solver::RandomPolicy{};
  const auto agent = solver::make_agent(model, policy);
  const auto next_action = [&](solver::Agent::Memory& episode) {
    return agent->act_in(episode, model.default_state(), 0);
  };
  constexpr int steps = 20;
  std::array<std::vector<ir::Action>, 2> alone;
  for (const std::uint64_t seed : {0, 1}) {
    solver::Agent::Memory episode = agent->start_episode(1000 * seed);
    for (int step = 0; step < steps; ++step) alone[seed].push_back(next_action(episode));
  }
  CHECK(alone[0] != alone[1]);
  CHECK(std::ranges::count(alone[0], alone[0][0]) < steps);
  std::array episodes{agent->start_episode(0), agent->start_episode(1000)};
  for (int step = 0; step < steps; ++step) {
    for (const std::size_t i : {0, 1}) CHECK(next_action(episodes[i]) == alone[i][step]);
  }
}

TEST_CASE("random play draws every action that is legal in the state, and no other") {
  const auto drawn = [](const std::string& constraint, ir::Value x) {
    const ir::Model model = model_from_text(
        "state x: bool = false; action a { x' = true; } action b { x' = false; } reward x; discount 0.9;"
        "require " +
        constraint + ";");
    const solver::Policy policy = solver::RandomPolicy{};
    const auto agent = solver::make_agent(model, policy);
    std::set<std::string> names;
    for (int draw = 0; draw < 100; ++draw) names.insert(ir::describe_action(model, agent->act({x}, 0)));
    return names;
  };
  using Names = std::set<std::string>;
  for (const ir::Value x : {0, 1}) CHECK(drawn("a or b", x) == Names{"a", "b"});
  CHECK(drawn("a or (b and x)", 0) == Names{"a"});
  CHECK(drawn("a or (b and x)", 1) == Names{"a", "b"});
}

}  // namespace fmdp::testing
