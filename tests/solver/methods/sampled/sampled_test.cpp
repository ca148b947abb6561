#include "solver/methods/sampled/sampled.hpp"

#include <atomic>

#include "solver/methods/sampled/state_sample.hpp"
#include "solver/methods/sampled/td_learner.hpp"
#include "solver/presolve/parents.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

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
    const double value = alone.initial_value(alone.policy()).value();
    const solver::Agent::Decision both = agent->decide(start, 0);
    CHECK((both.action == action && both.value == value));
  }
}

}  // namespace fmdp::testing
