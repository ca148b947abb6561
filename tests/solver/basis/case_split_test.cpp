// CPDs that are small trees over many parents, in the factored methods.
#include "solver/basis/case_split.hpp"

#include <fmt/format.h>

#include "ir/distribution.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

// The chance of `good` is a tree over `count` inputs that stay as they are: a balanced one, or one long `else
// if`.
std::string tree_model(int count, bool is_deep) {
  const std::function<std::string(int)> tree = [&](int node) {
    if (node > count) return fmt::format("{} / 100", node * 37 % 101);
    return fmt::format("(if x({}) then {} else {})", node, tree(is_deep ? count + 1 + node : 2 * node),
                       tree(is_deep ? node + 1 : 2 * node + 1));
  };
  return fmt::format(R"(
    state x(i: 1..{}): bool = i % 7 == 6; state good: bool = false;
    default {{ good' ~ bernoulli({}); }} action force {{ good' = true; cost 0.4; }}
    reward good; basis good; discount 0.9;)",
                     count, tree(1));
}

ir::State random_state(const ir::Model& model, ir::Random& random) {
  ir::State state(model.state_count);
  const double density = random.uniform();
  for (ir::Value& value : state) value = random.uniform() < density;
  return state;
}

}  // namespace

TEST_CASE("the cases of a tree are narrow, and exactly one gives its value at any point") {
  ir::Model model = model_from_text(tree_model(31, false));
  const ir::ExprId tree = ir::under_action(model, model.pool, model.cpds(), {}).back();
  const ir::ExprId chance = ir::probabilities(model.pool, {{}, tree}, ir::Domain::boolean())[1];
  const std::vector<solver::Case> cases = solver::split_cases(model, model.pool, {&chance, 1});
  for (const solver::Case& each : cases)
    CHECK(model.pool.scope(each.condition).size() + model.pool.scope(each.roots).size() <= 6);
  ir::Random random(1);
  for (int i = 0; i < 100; ++i) {
    const ir::State state = random_state(model, random);
    const auto at = [&](ir::ExprId expr) { return ir::evaluate(model, model.pool, expr, state); };
    const auto holds = [&](const solver::Case& each) { return at(each.condition) != 0; };
    REQUIRE(std::ranges::count_if(cases, holds) == 1);
    REQUIRE(at(std::ranges::find_if(cases, holds)->roots[0]) == at(chance));
  }
}

TEST_CASE("a function of how many variables hold has no cases") {
  ir::Model model = model_from_text(
      "state x(i: 1..30): bool = false; action a { cost 1; } reward count(x(i) for i in 1..30) > 15; "
      "discount 0.5;");
  for (const ir::Term& reward : model.rewards) {
    if (model.pool.scope(reward.expr).size() == 30)
      CHECK(solver::split_cases(model, model.pool, {&reward.expr, 1}).empty());
  }
  CHECK(
      refusal_of([&] { solver::solve(model, {.method = solver::Method::maxnorm}); }).starts_with("too-wide"));
}

TEST_CASE("the factored methods act optimally where a CPD is a tree over 31 parents") {
  for (const auto& [method, is_deep] : {std::pair{solver::Method::pi, false},
                                        {solver::Method::maxnorm, false},
                                        {solver::Method::alp, false},
                                        {solver::Method::alp, true}}) {
    const std::string text = tree_model(31, is_deep);
    INFO(text);
    const ir::Model model = model_from_text(text);
    const solver::Solution solution = solver::solve(model, {.method = method, .certificate = false});
    const auto agent = solver::make_agent(model, solution.policy);
    const solver::Stepper stepper(model);
    ir::Random random(2);
    for (int i = 0; i < 100; ++i) {
      const ir::State state = random_state(model, random);
      // Being good is worth 1, a step later.
      const double gain = 0.9 * (1 - stepper.step(state, {}).next.back()[1]) - 0.4;
      if (std::abs(gain) > 0.02) REQUIRE(agent->act(state, 0).empty() == (gain < 0));
    }
    if (method != solver::Method::alp) continue;
    const double optimum = known(solver::solve(model, {.method = solver::Method::exact}).initial_value);
    CHECK(known(solution.certificate.upper) >= optimum);
  }
}

TEST_CASE("pi and alp use a basis function that is a tree, and keep the way clear") {
  const ir::Model model = frontend::compile_files({project_path("tests/models/switchyard.fmdp")}).model;
  ir::State state = model.default_state();
  state[30] = 0;  // The last track, to which the switches lead. The one beside it is clear.
  for (const auto method : {solver::pi_method().solve, solver::alp_method().solve}) {
    const solver::Solution solution = method(model, {});
    const ir::Action action = solver::make_agent(model, solution.policy)->act(state, 0);
    CHECK(ir::describe_action(model, action) == "throw(15)");
    CHECK(solver::make_agent(model, solution.policy)->act(model.default_state(), 0).empty());
  }
}

}  // namespace fmdp::testing
