// Variable elimination against a sum over all assignments.
#include "solver/factor/elimination.hpp"
#include "ir/random.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {

TEST_CASE("elimination gives the sum and the maximum of brute force, and mini-buckets give no less") {
  const solver::Sizes sizes{2, 3, 2, 2, 3, 2};
  ir::Scope all;
  for (std::size_t i = 0; i < sizes.size(); ++i) all.push_back(ir::var_id(i));
  int loose = 0;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    ir::Random random(seed);
    solver::FactoredValue factors;
    for (const ir::VarId id : all) {
      for (int k = 0; k < 2; ++k) {
        const ir::Scope scope = solver::scope_union({id}, {all[random.below(all.size())]});
        for (double& entry : factors.emplace_back(solver::constant_factor(scope, sizes, 0)).table)
          entry = random.uniform();
      }
    }
    double sum = 0;
    double largest = 0;
    ir::State state(sizes.size());
    for (std::size_t entry = 0; static_cast<double>(entry) < solver::count_entries(all, sizes); ++entry) {
      solver::decode_entry(all, sizes, entry, state);
      double product = 1;
      for (const solver::Factor& factor : factors) product *= factor.at(state);
      sum += product;
      largest = std::max(largest, solver::value_at(factors, state));
    }
    const std::vector<ir::Scope> scopes = solver::scopes_of(factors);
    const auto total = [&](solver::Semiring semiring, double bucket_limit) {
      const solver::EliminationTree tree(scopes, sizes, solver::find_ordering(scopes, sizes, {}),
                                         bucket_limit);
      solver::Elimination elimination(tree, semiring);
      for (const solver::Factor& factor : factors) elimination.absorb(tree.place(factor.scope), factor.table);
      return elimination.total();
    };
    CHECK(total(solver::Semiring::sum_product, HUGE_VAL) / sum == doctest::Approx(1));
    CHECK(total(solver::Semiring::max_sum, HUGE_VAL) == doctest::Approx(largest));
    CHECK(total(solver::Semiring::max_sum, 4) >= largest - 1e-12);
    loose += total(solver::Semiring::max_sum, 4) > largest + 1e-9;
  }
  CHECK(loose > 0);
}

}  // namespace fmdp::testing
