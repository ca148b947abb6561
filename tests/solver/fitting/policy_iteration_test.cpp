// Whole runs of the factored methods, against brute force.
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE("whole runs of every factored method keep their promises") {
  using solver::BasisChoice;
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    const ir::Model model = discounted_random_model(seed);
    const FlatModel flat(model);
    solver::SolveOptions options{.basis = seed % 7 == 0 ? BasisChoice::automatic : BasisChoice::model};
    if (seed % 5 == 0) options.rho = solver::RhoChoice::adaptive;
    const solver::Solution solution = factored_methods[seed % 3](model, options);
    const Numbers values = fitted_values(flat, solution);
    check_greedy(model, flat, solution.policy, model.objective.discount);
    check_residual(flat, values, residual_of(solution));
    CHECK_NEAR(known(solution.initial_value), FlatModel::dot(flat.start, values), 1e-8);
    const double loss = true_loss(model, flat, solution.policy);
    CHECK(known(residual_of(solution).loss_bound) >= loss - 1e-9);
  }
}

}  // namespace fmdp::testing
