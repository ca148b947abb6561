#include "solver/methods/sampled/sampled.hpp"

#include <atomic>

#include "solver/methods/sampled/state_sample.hpp"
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

}  // namespace fmdp::testing
