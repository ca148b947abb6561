// The equations of a decision list, against those over states.
#include "solver/methods/pi/value_determination.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE("the factored matrices of a decision list equal those over states") {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    const GreedyCase test(seed);
    ir::Random random(seed, 8);
    solver::Factor skew =
        solver::constant_factor({ir::var_id(0), ir::var_id(1)}, solver::domain_sizes(test.model), 0);
    for (std::size_t i = 1; i < skew.table.size(); ++i) skew.table[i] = random.uniform();
    const solver::Mixture mixture{
        {0.9, {test.model, {skew}}},
        {0.1, solver::ProductDistribution::all_on(test.model, test.flat.states.back())}};
    Numbers rho(test.flat.states.size());
    for (const solver::MixtureComponent& component : mixture) {
      for (std::size_t s = 0; s < rho.size(); ++s) {
        double product = component.share;
        for (const solver::Factor& factor : component.rho.factors())
          product *= factor.at(test.flat.states[s]);
        rho[s] += product;
      }
    }
    const std::vector<Numbers> gaps = test.gaps(test.policy);
    for (const auto evaluation : {solver::Evaluation::fixed_point, solver::Evaluation::residual}) {
      const std::vector<Numbers> left = evaluation == solver::Evaluation::residual ? gaps : test.functions();
      const solver::Matrix matrix = solver::ValueDetermination(test.problem, evaluation, mixture[0].rho, {})
                                        .equations(test.conditionals, mixture, test.model.objective.discount);
      double error = 0;
      for (std::size_t i = 0; i < matrix.size(); ++i) {
        Numbers weighted = left[i];
        for (std::size_t s = 0; s < rho.size(); ++s) weighted[s] *= rho[s];
        for (std::size_t j = 0; j < matrix.size(); ++j)
          error += std::abs(matrix(i, j) - FlatModel::dot(weighted, gaps[j]));
      }
      CHECK(error < 1e-10);
    }
  }
}

}  // namespace fmdp::testing
