// The learners on the unary basis, on models whose answers are known.
#include "solver/methods/sampled/decomposition.hpp"
#include "solver/methods/sampled/policy_gradient.hpp"
#include "solver/methods/sampled/sampled.hpp"
#include "solver/methods/sampled/steady_trial.hpp"
#include "solver/methods/sampled/td_learner.hpp"
#include "solver/numeric/statistics.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

struct Workshop {
  explicit Workshop(ir::Model given, int threads = 1)
      : model(std::move(given)),
        findings(solver::presolve(model, {})),
        bench(model, findings, {.threads = threads}) {}
  std::string first_action(const solver::GreedyPolicy& policy) const {
    const solver::Policy played = policy;
    return ir::describe_action(
        model, solver::make_agent(model, played)->act(model.initial_state().value_or(ir::State()), 0));
  }

  ir::Model model;
  solver::Findings findings;
  solver::Workbench bench;
};

solver::GreedyPolicy after_rounds(solver::Learner& learner, int rounds) {
  for (int i = 0; i < rounds; ++i) learner.learn({});
  return learner.policy();
}

// Two stocks that are sold to passing offers, where the price of a unit must follow the stock and the time.
constexpr const char* two_stocks = R"(
  state left(0..1): 0..3 = 3;  state offer: 0..2 ~ uniform(0..2);
  default { offer' ~ uniform(0..2); }
  action sell(i: 0..1) { require left(i) > 0; left'(i) = left(i) - 1; reward 1 + (3 + i) * offer * offer; }
  concurrency 2; horizon 10;)";

// The order of the jobs is all that matters: by cost per expected step, which is not the order of
// declaration.
constexpr const char* four_jobs = R"(
  state done(0..3): bool = false;
  action run(i: 0..3) { require not done(i); done'(i) ~ bernoulli(0.5); }
  for i in 0..3: cost (1 + i * i) * (not done(i));
  horizon 14;)";

}  // namespace

TEST_CASE("the decomposition of independent parts is the optimal value function") {
  Workshop staged(model_from_text(two_stocks));
  solver::Decomposition by_stage(staged.bench);
  const solver::GreedyPolicy policy = after_rounds(by_stage, 1000);
  CHECK(policy.has_stages());
  CHECK(true_return(staged.model, policy) ==
        doctest::Approx(FlatModel(staged.model).optimal_return()).epsilon(2e-3));

  Workshop endless(model_from_text(R"(
    state wear(0..1): 0..3 = 0;
    default { for i in 0..1: wear'(i) ~ discrete(min(wear(i) + 1, 3): 0.3 + 0.2 * i, wear(i): otherwise); }
    action renew(i: 0..1) { wear'(i) = 0; cost 5; }
    for i in 0..1: cost wear(i);
    concurrency 2; discount 0.8;)"));
  solver::Decomposition one_row(endless.bench);
  const solver::Solution solution = solver::greedy_solution(endless.bench, after_rounds(one_row, 1000));
  const double optimum = FlatModel(endless.model).optimal_return();
  CHECK(true_return(endless.model, solution.policy) == doctest::Approx(optimum));
  CHECK(known(solution.initial_value) == doctest::Approx(optimum).epsilon(1e-3));
}

TEST_CASE("policy gradient finds the best priorities from none, the same at any thread count") {
  std::vector<solver::GreedyPolicy> policies;
  for (const int threads : {1, 2}) {
    Workshop shop(model_from_text(four_jobs), threads);
    solver::Critic critic(shop.bench);
    solver::PolicyGradient learner(shop.bench, critic, shop.bench.myopic, 1);
    policies.push_back(after_rounds(learner, 300));
    CHECK(true_return(shop.model, policies.back()) ==
          doctest::Approx(FlatModel(shop.model).optimal_return()));
  }
  CHECK(policies[0].weights == policies[1].weights);
}

TEST_CASE("a network learns a policy near the optimum, the same at any thread count") {
  for (const ir::Model& model : {ring_of(4), model_from_text(corridor)}) {
    Workshop one(model), two(model, 2);
    solver::TdLearner alone(one.bench, one.bench.myopic, {}, solver::TdLearner::wide, {});
    solver::TdLearner together(two.bench, two.bench.myopic, {}, solver::TdLearner::wide, {});
    CHECK(after_rounds(alone, 20).mlp.parameters == after_rounds(together, 20).mlp.parameters);
    while (alone.steps() < 20'000) alone.learn({});
    const solver::Solution solution = solver::greedy_solution(one.bench, alone.policy());
    CHECK(true_return(model, solution.policy) >= 0.98 * FlatModel(model).optimal_return());

    const auto agent = solver::make_agent(model, solution.policy);
    const ir::Action action = agent->act(model.initial_state().value(), 0);
    const solver::Agent::Decision both = agent->decide(model.initial_state().value(), 0);
    CHECK((both.action == action && both.value == solution.initial_value));
  }
}

TEST_CASE("a steady trial keeps the true mean, with far less spread") {
  Workshop shop(model_from_text(four_jobs));
  solver::Critic critic(shop.bench);
  solver::Decomposition linear(shop.bench);
  solver::TdLearner network(shop.bench, shop.bench.myopic, {}, solver::TdLearner::narrow, {});
  constexpr double episodes = 2000, raw_spread = 25;  // By simulation; the mean is about −43.
  for (const solver::GreedyPolicy& policy : {after_rounds(linear, 300), after_rounds(network, 200)}) {
    const solver::Estimate trial = solver::estimate(
        solver::play_steady_trial(shop.bench, critic, policy, {.work = 0, .fewest_episodes = 2000}, {}));
    CHECK(std::abs(trial.mean - true_return(shop.model, policy)) < 4 * trial.standard_error);
    CHECK(trial.standard_error < raw_spread / std::sqrt(episodes) / 3);
  }
}

TEST_CASE("a relaxed plan starts the longest expected chain first") {
  Workshop shop(model_from_text(R"(
    state done(0..3): bool = false;
    const chance(0..3) = [0.4, 0.9, 0.5, 0.5];
    action work(i: 0..3) { require not done(i) and (i != 2 or done(1)); done'(i) ~ bernoulli(chance(i)); }
    cost 1; terminal all(done(i) for i in 0..3); horizon 40;)"));
  const std::optional<solver::RelaxedPlanner> planner = solver::planner_if_needed(shop.bench, {});
  CHECK((planner && planner->plan_steps() == 4 && shop.first_action(planner->last_guide()) == "work(1)"));
}

TEST_CASE("a relaxed plan prepares for a try where that saves more than it takes") {
  for (const bool is_hard : {false, true}) {
    Workshop shop(model_from_text(std::string(R"(
      state passed(0..2): bool = false;  state prepared: bool = false;
      action sit(i: 0..2) { require not passed(i); passed'(i) ~ bernoulli(if prepared then 0.9 else alone); }
      action prepare { prepared' ~ bernoulli(0.5); }
      cost 5 * (not all(passed(i) for i in 0..2)); horizon 60; const alone = )") +
                                  (is_hard ? "0.1;" : "0.8;")));
    const std::optional<solver::RelaxedPlanner> planner = solver::planner_if_needed(shop.bench, {});
    CHECK((planner && shop.first_action(planner->last_guide()) == (is_hard ? "prepare" : "sit(0)")));
  }
}

TEST_CASE("a relaxed plan opens a lock that random actions never would, and leads the network to it") {
  Workshop shop(model_from_text(R"(
    state open(i: 0..11): bool = i == 0;
    action turn(k: 0..7) { for i in 1..11: open'(i) = open(i - 1) and k == (5 * i) % 8; open'(0) = false; }
    reward 10 * open(11); horizon 12;)"));
  const std::optional<solver::RelaxedPlanner> planner = solver::planner_if_needed(shop.bench, {});
  solver::TdLearner learner(shop.bench, shop.bench.myopic, planner, solver::TdLearner::narrow, {});
  solver::Critic critic(shop.bench);
  const std::vector<double> returns = solver::play_steady_trial(
      shop.bench, critic, after_rounds(learner, 400), {.work = 0, .fewest_episodes = 1}, {});
  CHECK(returns.front() == 10);
}

TEST_CASE("the race returns a legal policy however short it is, and stops once one is good enough") {
  const ir::Model model = model_from_text(four_jobs);
  const solver::Findings findings = solver::presolve(model, {});
  const double optimum = FlatModel(model).optimal_return();
  const solver::NamedSolution hasty =
      solver::race_learners(model, findings, {.budget = ir::Budget(0.2)}, HUGE_VAL, nullptr);
  CHECK(true_return(model, hasty.solution.policy) <= optimum + 1e-9);
  const solver::NamedSolution patient =
      solver::race_learners(model, findings, {.budget = ir::Budget(10)}, 1.3 * optimum, nullptr);
  CHECK(patient.solution.stop == solver::Stop::converged);
  CHECK(true_return(model, patient.solution.policy) >= 1.3 * optimum);
}

}  // namespace fmdp::testing
