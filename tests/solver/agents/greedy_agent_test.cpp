// Look-ahead and search, against brute force.
#include "solver/agents/plain_lookahead.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

namespace {

solver::GreedyPolicy random_linear_policy(const ir::Model& model, std::uint64_t seed) {
  ir::Random random(seed);
  solver::GreedyPolicy policy;
  policy.discount = 0.9;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const ir::VarId other = ir::var_id(random.below(model.state_count));
    const ir::ExprId level = policy.pool.variable(ir::var_id(i), model.variables[i].domain);
    policy.features.push_back(
        policy.pool.multiply(level, policy.pool.has_value(other, model.domain(other), 1)));
    policy.weights.push_back(4 * random.uniform() - 2);
  }
  return policy;
}

}  // namespace

TEST_CASE("a greedy decision maximises the backup that brute force computes") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const FlatModel flat(model);
    const solver::Policy policy = random_linear_policy(model, seed);
    const auto& greedy = std::get<solver::GreedyPolicy>(policy);
    FlatModel::Vector values;
    for (const ir::State& state : flat.states)
      values.push_back(solver::make_agent(model, policy)->decide(state, 0).value.value());
    const solver::PlainProgram program = solver::compile_plain(model, greedy, {});
    solver::PlainLookahead lookahead(model, program);
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      const auto backup = [&](const FlatModel::Choice& choice) {
        return choice.reward + 0.9 * FlatModel::dot(choice.next, values);
      };
      const solver::Candidate& chosen = lookahead.choose(greedy, flat.states[s], 2);
      REQUIRE(chosen.score == doctest::Approx(backup(flat.choice(s, chosen.action))));
      for (const FlatModel::Choice& other : flat.choices[s]) REQUIRE(backup(other) <= chosen.score + 1e-9);
    }
  }
}

TEST_CASE("with very many joint actions, climbing finds the best legal one of an additive model") {
  const ir::Model model = model_from_text(R"(
    state on(0..39): bool = false;
    default { require false; }
    action light(i: 0..39) { on'(i) = true; require i % 2 == 1; cost -i; }
    concurrency 3; discount 0.5;)");
  const solver::Policy policy = solver::GreedyPolicy{};
  const ir::Action best{
      {model.action_variable(35), 1}, {model.action_variable(37), 1}, {model.action_variable(39), 1}};
  CHECK(solver::make_agent(model, policy)->act(model.default_state(), 0) == best);
}

TEST_CASE("search finds a prize that one step of look-ahead misses") {
  const ir::Model model = model_from_text(corridor);
  for (const bool is_plain : {true, false}) {
    solver::GreedyPolicy policy{.is_plain = is_plain};
    CHECK(true_return(model, policy) == 0);
    policy.search_work = 200;
    CHECK(true_return(model, policy) == 17);
  }
}

}  // namespace fmdp::testing
