// Greedy lists and their residuals, against brute force over states.
#include "solver/cost_network/bellman_error.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE(
    "the greedy policy, its residuals and the witness equal brute force, and mini-buckets enclose them") {
  int inexact = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const GreedyCase test(seed);
    check_greedy(test.model, test.flat, test.policy, test.model.objective.discount);
    const Numbers values = values_by_state(test.flat, *solver::traits_of(test.policy).value);
    const double loss = true_loss(test.model, test.flat, test.policy);
    for (const double most_entries : {solver::most_table_entries, 1.0}) {
      const solver::Residual residual =
          solver::BellmanError(test.problem, most_entries, {}).residual(test.conditionals, test.weights);
      check_residual(test.flat, values, residual);
      CHECK(known(residual.loss_bound) >= loss - 1e-9);
      CHECK((residual.exact || most_entries == 1));
      inexact += residual.exact ? 0 : 1;
    }
  }
  CHECK(inexact > 0);
}

}  // namespace fmdp::testing
