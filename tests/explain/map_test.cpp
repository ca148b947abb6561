#include <doctest/doctest.h>

#include "app/library/explain/policy_map.hpp"
#include "fmdp/fmdp.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing::maps {
namespace {

app::PolicyMap map_of(const Policy& policy) {
  return app::map_states(policy.data(), app::sample_decisions(policy.data(), {}, 0), {.threads = 2});
}

// Calls `visit` with the inputs of every so many cells.
template <class Visit>
void visit_cells(const app::PolicyMap& map, std::size_t inputs, std::size_t every, Visit visit) {
  for (const app::PolicyMap::Grid& grid : map.grids) {
    for (std::size_t cell = 0; cell < grid.cells.size(); cell += every) {
      ir::State row(inputs);
      std::size_t rest = cell;
      for (std::size_t i = 0; i < map.dimensions.size(); rest /= grid.stops[i++].size())
        row[map.dimensions[i].input] = map.dimensions[i].values[grid.stops[i][rest % grid.stops[i].size()]];
      visit(row, grid.cells[cell]);
    }
  }
}

TEST_CASE("a small model's map has every state, with the optimal value of brute force") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed, {.preconditions = seed % 2 == 0});
    const FlatModel flat(model);
    const FlatModel::Vector values = flat.values();
    const app::PolicyMap map = map_of(solve(app::make_model(model), {.method = Method::exact}));
    REQUIRE(map.grids.size() == 1);
    REQUIRE(map.grids[0].cells.size() == flat.states.size());
    int decided = 0;
    visit_cells(map, model.state_count, 1, [&](const ir::State& state, const app::PolicyMap::Cell& cell) {
      if (cell.kind != app::PolicyMap::Cell::Kind::decided) return;
      ++decided;
      CHECK(cell.value ==
            doctest::Approx(values[std::ranges::find(flat.states, state) - flat.states.begin()]));
    });
    CHECK(decided > 0);
  }
}

TEST_CASE("a large model's map has every pair of variables whole, and controls for the others") {
  const Policy policy = own_policy(compile_text(R"(
    state x(1..6): 0..9 = 0; control u: 0..400 = 0; reward u; horizon 8;
    default { for i in 1..6: x'(i) ~ uniform(0..9); }
    policy sum { u = sum(i * x(i) for i in 1..6) + 20 * steps_left; })"),
                                   "sum");
  const app::PolicyMap map = map_of(policy);
  REQUIRE(map.grids.size() == 7 * 6 / 2);
  for (const app::PolicyMap::Grid& grid : map.grids) {
    for (std::size_t i = 0; i < map.dimensions.size(); ++i) {
      const bool is_axis = std::ranges::count(grid.axes, i) > 0;
      CHECK(grid.stops[i].size() >= (is_axis ? map.dimensions[i].column.domain.size : 2));
    }
  }
  visit_cells(map, 7, 97, [&](const ir::State& row, const app::PolicyMap::Cell& cell) {
    int sum = 20 * (row[6] + 1);
    for (int i = 0; i < 6; ++i) sum += (i + 1) * row[i];
    REQUIRE(map.actions[cell.action].at(0).value == sum);
  });
}

}  // namespace
}  // namespace fmdp::testing::maps
