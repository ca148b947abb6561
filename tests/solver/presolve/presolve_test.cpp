// Presolve finds each kind of structure in random models that hold it, and changes no optimal value.
#include "solver/presolve/presolve.hpp"

#include "solver/presolve/aggregates.hpp"
#include "solver/presolve/terminal.hpp"
#include "tests/solver/structured_model.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

std::string names_of(const ir::Model& model, const ir::Scope& scope) {
  std::string names;
  for (const ir::VarId id : scope) names += model.variable(id).name + " ";
  return names;
}

}  // namespace

TEST_CASE("every reduction fires on models that hold its structure, and keeps the optimal value") {
  std::set<double> optima;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    const ir::Model model = structured_model(seed);
    const solver::Findings found = solver::presolve(model, {});
    CHECK(found.pool.scope(found.terminal).size() == 11);
    CHECK(names_of(model, found.relevance.constant).ends_with("licensed "));
    CHECK(names_of(model, found.relevance.ignored) == "noise ");
    CHECK(names_of(model, found.relevance.idle_actions) == "fidget ");
    CHECK(names_of(model, found.redrawn) == "offer ");
    CHECK(names_of(model, found.uncontrolled) == "storm ");
    CHECK(names_of(model, found.ordered) == "stock(0) stock(1) stock(2) stock(3) ");
    CHECK(found.parts == 5);
    REQUIRE(found.shared_costs.size() == 1);
    CHECK(names_of(model, found.shared_costs[0]) == "buy(0) buy(1) buy(2) buy(3) ");
    CHECK(found.aggregates == 5);

    const double optimum = listed_optimum(model);
    optima.insert(optimum);
    CHECK(listed_optimum(model, found.relevance) == doctest::Approx(optimum).epsilon(1e-12));
    const ir::Model helped = solver::with_helpers(model, found, {}).value_or(model);
    CHECK(helped.action_count > model.action_count);
    CHECK(solver::find_aggregates(helped, {}).empty());
    CHECK(listed_optimum(helped) == doctest::Approx(optimum).epsilon(1e-12));
  }
  CHECK(optima.size() == 8);
}

TEST_CASE("turned off, presolve claims nothing") {
  const solver::Findings found = solver::presolve(structured_model(0), {.presolve = false});
  CHECK(found.terminal == ir::ExprPool::zero);
  CHECK(found.relevance.ignored.size() + found.redrawn.size() + found.shared_costs.size() +
            found.aggregates ==
        0);
}

TEST_CASE("a state is called terminal only if it is, and the other states keep their steps") {
  int fired = 0;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    ModelTraits traits = ModelTraits::any(seed);
    traits.terminal_states = seed % 3 != 0;
    const ir::Model model = random_model(seed, traits);
    const solver::Findings found = solver::presolve(model, {});
    CHECK((found.terminal != ir::ExprPool::zero) == traits.terminal_states);
    const ir::Model running = solver::before_terminal(model, found.pool, found.terminal, {});
    const FlatModel flat(model), flat_running(running);
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      const bool ended = ir::evaluate(model, found.pool, found.terminal, flat.states[s]) != 0;
      fired += ended ? 1 : 0;
      REQUIRE((ended || flat.choices[s].size() == flat_running.choices[s].size()));
      for (const FlatModel::Choice& choice : flat.choices[s]) {
        REQUIRE(choice.reward == doctest::Approx(ended ? 0 : flat_running.choice(s, choice.action).reward));
        REQUIRE(choice.next[s] == doctest::Approx(ended ? 1 : flat_running.choice(s, choice.action).next[s]));
      }
    }
  }
  CHECK(fired > 40);
}

TEST_CASE("a state that keeps its values but still earns, or that an action can leave, is not terminal") {
  const std::string common =
      "state stuck: bool = false; state x: 0..3 = 0; discount 0.9;"
      "default { x' = if stuck then x else (x + 1) % 4; stuck' = stuck or x == 3; }";
  const auto is_found = [&](const std::string& rest) {
    return solver::presolve(model_from_text(common + rest), {}).terminal != ir::ExprPool::zero;
  };
  CHECK(is_found("reward if stuck then 0 else x;"));
  CHECK_FALSE(is_found("reward if stuck then 1 else x;"));
  CHECK_FALSE(is_found("reward if stuck then 0 else x; action free { stuck' = false; }"));
}

}  // namespace fmdp::testing
