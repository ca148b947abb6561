// A basis, and the tables that are derived from it.
#include "ir/evaluate.hpp"
#include "solver/basis/basis_tables.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE("overlapping clusters span all their functions once, as expressions and as tables") {
  const ir::Model model = model_from_text(
      "state a: 0..2 = 1; state b: bool = true; state c: 0..3 = 0; reward a + b + c; discount 0.5;");
  const std::vector<ir::Scope> clusters{{ir::var_id(0), ir::var_id(1)}, {ir::var_id(1), ir::var_id(2)}};
  ir::ExprPool pool = model.pool;
  solver::Basis basis(model, pool);
  basis.add_indicators(solver::subsets_of_clusters(model, clusters, HUGE_VAL, {}), {0, 0, 0});
  REQUIRE(basis.size() == 6 + 8 - 2);  // The two share the functions of b.

  const solver::BasisTables tables = solver::tabulate_basis(model, {{}, clusters}, {});
  REQUIRE(tables.terms.size() == basis.size());
  solver::Matrix products(basis.size(), {});
  for (int entry = 0; entry < 24; ++entry) {
    const ir::State state{entry % 3, entry / 3 % 2, entry / 6};
    for (std::size_t i = 0; i < basis.size(); ++i) {
      const double value = ir::evaluate(model, pool, basis.functions()[i], state);
      CHECK(tables.terms[i].factor.at(state) == value);
      for (std::size_t j = 0; j < basis.size(); ++j)
        products(i, j) += value * tables.terms[j].factor.at(state);
    }
  }
  CHECK(solver::independent_columns(products, {}).size() == basis.size());
}

}  // namespace fmdp::testing
