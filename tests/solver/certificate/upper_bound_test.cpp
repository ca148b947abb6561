// No upper bound is ever beaten by brute force.
#include "solver/certificate/certificate.hpp"

#include "solver/certificate/relaxation.hpp"
#include "solver/cost_network/staged_bound.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {
namespace {

constexpr double brute_force_error = 1e-10;

}  // namespace

TEST_CASE("the upper bound holds on random models, with and without a time limit") {
  double excess = 0;
  int unlimited = 0;
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const double optimum = optimal_return(model);
    const solver::Solution fit = solver::pi_method().solve(model, {.max_iterations = 1});
    const bool hurried = seed % 17 != 0;
    const solver::SolveOptions options{.budget =
                                           ir::Budget(hurried ? 2e-4 * (seed % 17) : ir::Budget::unlimited)};
    const solver::Bound upper =
        solver::factored_upper_bound(model, solver::traits_of(fit.policy).value, options);
    if (hurried && !upper.known()) continue;
    CHECK(known(upper) >= optimum - brute_force_error);
    excess += hurried ? 0 : (known(upper) - optimum) / (1 + std::abs(optimum));
    unlimited += hurried ? 0 : 1;
  }
  CHECK(excess / unlimited < 0.02);
}

TEST_CASE("the upper bound holds under mini-buckets, dropped functions, priced limits and shared stages") {
  int split = 0;
  int cut_down = 0;
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const solver::BasisTables basis =
        solver::tabulate_basis(model, solver::outline_basis(model, solver::BasisChoice::model), {});
    const solver::Relaxation relaxation =
        solver::relax(model, basis, {16.0 * (1 << (seed % 6)), 2.0 * (1 << (seed % 5)) - 1}, {});
    split += relaxation.network.tree().exact() ? 0 : 1;
    cut_down += relaxation.basis.size() < basis.size() ? 1 : 0;
    const solver::StagedBound bound(relaxation.network, model.objective, 1 + seed % 7,
                                    solver::initial_means(model, relaxation.basis, {}));
    solver::StagedBound::Point point(bound.dimension());
    CHECK(known(bound.tighten(point, solver::StagedBound::hot, 80, {})) >=
          optimal_return(model) - brute_force_error);
  }
  CHECK(split > 100);
  CHECK(cut_down > 50);
}

}  // namespace fmdp::testing
