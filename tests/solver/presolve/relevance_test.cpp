// What cannot matter is found, and changes no value.
#include "solver/presolve/relevance.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {

TEST_CASE("constant and irrelevant variables and actions are left out") {
  const ir::Model model = model_from_text(R"(
    state open: bool = true;  state won: bool = false;  state noise(0..39): bool = false;
    default { for i in 0..39: noise'(i) ~ bernoulli(0.5); }
    action play { won' ~ bernoulli(if open then 0.5 else noise(0) / 2); }
    action fidget { noise'(1) = true; cost 1; }
    action paid { noise'(2) = true; cost -0.25; }
    reward won; horizon 2; discount 1;)");
  const solver::Relevance relevance = solver::find_relevance(model, {});
  CHECK(relevance.constant == ir::Scope{ir::var_id(0)});
  CHECK(relevance.ignored.size() == 40);
  CHECK(relevance.idle_actions == ir::Scope{model.action_variable(1)});
  const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
  CHECK(solution.initial_value.value() == doctest::Approx(0.75));
  ir::State noisy = model.initial_state().value();
  noisy[7] = 1;
  CHECK(solver::make_agent(model, solution.policy)->act(noisy, 2) ==
        ir::Action{{model.action_variable(0), 1}});
  noisy[0] = 0;
  CHECK_FALSE(solver::make_agent(model, solution.policy)->decide(noisy, 2).value);
}

}  // namespace fmdp::testing
