// A basis, and the tables that are derived from it.
#include "ir/evaluate.hpp"
#include "solver/basis/basis_tables.hpp"
#include "solver/basis/unary_basis.hpp"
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

TEST_CASE("a long range gets a few ramps, which give every function that is linear between their knots") {
  const ir::Model model = model_from_text(
      "state level: -300..700 = 40; action up { level' = min(level + 1, 700); } reward level; discount 0.5;");
  const solver::UnaryBasis basis(model, {ir::var_id(0)});
  CHECK(basis.size() < 25);
  CHECK(solver::tabulate_basis(model, solver::outline_basis(model, solver::BasisChoice::automatic), {})
            .size() == basis.size());
  const auto cost = [](ir::Value value) {
    return value < 300 ? 900.0 - 3 * value : value - 300.0;
  };  // It bends at 0.
  std::vector<double> at_knots, weights(basis.size()), features(basis.size());
  for (const ir::Value knot : basis.parts()[0].knots) at_knots.push_back(cost(knot));
  basis.interpolate(basis.parts()[0], at_knots, weights.data());
  ir::ExprPool pool;
  const std::vector<ir::ExprId> expressions = basis.expressions(pool);
  const auto fitted = [&](ir::Value value) {
    basis.evaluate({value}, features.data());
    for (std::size_t i = 0; i < features.size(); ++i)
      REQUIRE(features[i] == doctest::Approx(ir::evaluate(model, pool, expressions[i], ir::State{value})));
    return solver::dot(features, weights);
  };
  for (ir::Value value = 0; value <= 1000; value += 37)
    CHECK(fitted(value) - fitted(300) == doctest::Approx(cost(value)));
}

}  // namespace fmdp::testing
