#include "solver/methods/sampled/sampled.hpp"

#include <atomic>

#include "solver/agents/lookahead.hpp"
#include "solver/methods/sampled/state_sample.hpp"
#include "solver/methods/sampled/td_learner.hpp"
#include "solver/presolve/parents.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

// The prize is three steps away, and each of them costs.
constexpr const char* corridor = R"(
  state at(i: 0..3): bool = i == 0;
  action go { at'(0) = false; at'(3) = at(2) or at(3); for i in 1..2: at'(i) = at(i - 1); cost 1; }
  reward 10 * at(3); horizon 5; discount 1;)";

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
    const solver::GreedyProgram program = solver::compile_greedy(model, greedy, {});
    solver::Lookahead lookahead(model, program);
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      const auto backup = [&](const FlatModel::Choice& choice) {
        return choice.reward + 0.9 * FlatModel::dot(choice.next, values);
      };
      const solver::Lookahead::Candidate& chosen = lookahead.choose(greedy, flat.states[s], 2);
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
  solver::GreedyPolicy policy;
  CHECK(true_return(model, policy) == 0);
  policy.search_work = 200;
  CHECK(true_return(model, policy) == 17);
}

TEST_CASE("with a complete basis, the sampled equations give the optimal values") {
  ir::Model model = ring_of(3);
  model.basis_clusters = {{ir::var_id(0), ir::var_id(1), ir::var_id(2)}};
  const double optimum = FlatModel(model).optimal_return();
  const solver::Solution solution =
      solver::solve(model, {.method = solver::Method::sampled, .certificate = false});
  CHECK(true_return(model, solution.policy) == doctest::Approx(optimum).epsilon(1e-3));
  CHECK(solution.initial_value.value() == doctest::Approx(optimum).epsilon(1e-2));
}

TEST_CASE("the basis grows where single variables cannot say what is good, at any thread count") {
  const ir::Model model = model_from_text(R"(
    state x(0..1): bool = false;
    default { for i in 0..1: x'(i) ~ bernoulli(0.5); }
    action keep { for i in 0..1: x'(i) ~ bernoulli(if x(i) then 0.99 else 0.01); }
    reward x(0) != x(1); discount 0.9;)");
  solver::SolveOptions options{
      .method = solver::Method::sampled, .basis = solver::BasisChoice::automatic, .certificate = false};
  const solver::Solution grown = solver::solve(model, options);
  CHECK(grown.basis_size == 4);
  CHECK(true_return(model, grown.policy) == doctest::Approx(FlatModel(model).optimal_return()));
  options.threads = 2;
  CHECK(std::get<solver::GreedyPolicy>(solver::solve(model, options).policy).weights ==
        std::get<solver::GreedyPolicy>(grown.policy).weights);
}

TEST_CASE("booleans of which one is true form a group") {
  const ir::Model model = model_from_text(corridor);
  solver::StateSample sample{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};
  CHECK(solver::one_hot_groups(model, solver::parents_in_dbn(model, {}), sample) ==
        std::vector<std::size_t>{0, 0, 0, 0});
  sample.states.push_back({0, 0, 1, 1});
  CHECK(solver::one_hot_groups(model, solver::parents_in_dbn(model, {}), sample) ==
        std::vector<std::size_t>{0, 0, 0, 3});
}

TEST_CASE("a network learns a policy near the optimum, the same at any thread count") {
  for (const ir::Model& model : {ring_of(4), model_from_text(corridor)}) {
    const solver::Relevance relevance = solver::find_relevance(model, {});
    solver::TdLearner alone(model, relevance, {});
    solver::TdLearner together(model, relevance, {.threads = 2});
    alone.learn_until(2000, {});
    together.learn_until(2000, {});
    CHECK(alone.policy().mlp.parameters == together.policy().mlp.parameters);
    alone.learn_until(15'000, {});
    const solver::Policy policy = alone.policy();
    CHECK(true_return(model, policy) >= 0.98 * FlatModel(model).optimal_return());

    const auto agent = solver::make_agent(model, policy);
    const ir::State start = model.initial_state().value();
    const ir::Action action = agent->act(start, 0);
    const std::optional<double> value = agent->decide(start, 0).value;
    const solver::Agent::Decision both = agent->decide(start, 0);
    CHECK((both.action == action && both.value == value));
  }
}

TEST_CASE("auto returns a legal policy and a sound certificate, however early it is stopped") {
  const ir::Model model = random_model(11, {.preconditions = true, .forbid_default = true});
  const std::atomic<bool> interrupt = true;
  for (const ir::Budget& budget : {ir::Budget(1e-9), ir::Budget(60, 0, &interrupt), ir::Budget(60)}) {
    const solver::Solution solution = solver::solve(model, {.budget = budget});
    const solver::Certificate certificate = solution.certificate;
    CHECK(certificate.lower.value <= true_return(model, solution.policy) + 1e-9);
    CHECK(known(certificate.upper) >= FlatModel(model).optimal_return() - 1e-9);
  }
}

}  // namespace fmdp::testing
