#include "frontend/compile.hpp"
#include "solver/methods/exact/exact.hpp"
#include "solver/methods/method.hpp"
#include "solver/solve.hpp"
#include "tests/export/c_harness.hpp"
#include "tests/support/operator_model.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/random_model.hpp"
#include "tests/support/shop_model.hpp"

namespace fmdp::c_export_test {
namespace {

using testing::check_c_export;

ir::Model from_text(const std::string& text) {
  return frontend::compile_text(text, frontend::Language::fmdp).model;
}

ir::Model ring(int machines) {
  return frontend::compile_files({testing::project_path("examples/ring.fmdp")},
                                 {.defines = {{"n", std::to_string(machines)}}})
      .model;
}

// Equal weights make ties wherever the model is symmetric, which is where rounding decides.
solver::GreedyPolicy greedy_policy(const ir::Model& model, std::size_t width, bool equal_weights = false) {
  ir::Random random(model.state_count);
  solver::GreedyPolicy policy{.discount = model.objective.discount};
  for (std::size_t i = 0; i < model.state_count; ++i) {
    policy.features.push_back(policy.pool.has_value(ir::var_id(i), model.variables[i].domain, 1));
    if (width == 0) policy.weights.push_back(equal_weights ? 3.3 : 8 * random.uniform() - 3);
  }
  if (width == 0) return policy;
  policy.mlp = {.width = width, .scale = 7};
  policy.reward_rate = 0.3;
  policy.mlp.parameters.resize(
      solver::Mlp::parameter_count(policy.features.size() + solver::GreedyPolicy::clock_inputs, width));
  for (float& parameter : policy.mlp.parameters) parameter = static_cast<float>(random.uniform() - 0.5);
  return policy;
}

// One that is not plain, with a row of weights for each step of a horizon beside any MLP.
solver::GreedyPolicy climbing_policy(const ir::Model& model, std::size_t width, bool equal_weights = false) {
  solver::GreedyPolicy policy = greedy_policy(model, width, equal_weights);
  const solver::Findings findings = solver::presolve(model, {});
  policy.is_plain = false;
  policy.shared_costs = findings.shared_costs;
  policy.terminal = ir::copy_expressions(model, findings.pool, {&findings.terminal, 1}, policy.pool)[0];
  ir::Random random(width);
  while (!equal_weights &&
         policy.weights.size() < policy.features.size() * model.objective.horizon.value_or(1))
    policy.weights.push_back(8 * random.uniform() - 3);
  return policy;
}

solver::CoordinatedPolicy coordinated_policy(const ir::Model& model) {
  ir::Random random(model.state_count);
  solver::CoordinatedPolicy policy{.discount = 0.9};
  for (std::size_t i = 0; i < model.state_count; ++i) {
    solver::Factor& factor =
        policy.value.emplace_back(solver::Factor{{ir::var_id(i)}, {model.variables[i].domain.size}});
    for (ir::Value value = 0; value < factor.sizes[0]; ++value) factor.table.push_back(8 * random.uniform());
  }
  return policy;
}

// Doing nothing is illegal wherever a machine is down, and the joint actions are far too many to list.
const std::string crews = R"(
  type M = 0..29;
  state up(M): bool = true;
  default { for m in M: up'(m) ~ bernoulli(if up(m) then 0.6 + 0.3 * up((m + 1) % 30) else 0.05); }
  action fix(m: M) { up'(m) ~ bernoulli(0.9); cost 0.3; }
  for m in M: reward up(m);
  concurrency 4;
  discount 0.9;
  horizon 12;
)";

ir::Model crews_with_quota() {
  ir::Model model = from_text(crews);
  ir::ExprPool& pool = model.pool;
  std::vector<ir::ExprId> repairs;
  std::vector<ir::ExprId> down;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    down.push_back(pool.has_value(ir::var_id(i), ir::Domain::boolean(), 0));
    repairs.push_back(
        pool.multiply(down.back(), pool.variable(model.action_variable(i), ir::Domain::boolean())));
  }
  const ir::ExprId quota = pool.make(ir::Op::minimum, {pool.make(ir::Op::add, down), pool.constant(3)});
  model.constraints.push_back({pool.make(ir::Op::less_equal, {quota, pool.make(ir::Op::add, repairs)}), {}});
  return model;
}

TEST_CASE(
    "c export: merged states and one-hot groups act as their agents do, also where they cannot be reached") {
  for (const std::optional<int> horizon : {std::optional<int>(), std::optional(7)}) {
    ir::Model model = frontend::compile_files({testing::project_path("tests/models/road.fmdp")},
                                              {.defines = {{"stops", "3"}}})
                          .model;
    model.objective.horizon = horizon;
    solver::ExactSolver solver(model, {});
    REQUIRE(solver.merge_states({}));
    CHECK(check_c_export(model, solver.list({1e8}, {}).policy) > 3);
    CHECK(check_c_export(model, solver::solve(model, {.method = solver::Method::symbolic}).policy) > 3);
  }
}

TEST_CASE("c export: every kind of policy acts as its agent does, in every state of random models") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    const bool odd = seed % 2 == 1;
    const ir::Model model = testing::random_model(seed, {.concurrency = seed % 4 >= 2,
                                                         .preconditions = odd,
                                                         .forbid_default = odd,
                                                         .slice_arcs = seed % 3 == 0,
                                                         .finite_horizon = seed >= 4,
                                                         .terminal_states = seed % 4 == 2});
    std::size_t choices = check_c_export(model, solver::exact_method().solve(model, {}).policy);
    choices += check_c_export(model, solver::pi_method().solve(model, {}).policy);
    choices += check_c_export(model, solver::solve(model, {.method = solver::Method::symbolic}).policy);
    choices += check_c_export(model, greedy_policy(model, seed % 3 == 1 ? 0 : 32));
    choices += check_c_export(model, climbing_policy(model, seed % 3 == 2 ? 0 : 32));
    choices += check_c_export(model, coordinated_policy(model));
    CHECK(choices > 4);
  }
}

TEST_CASE("c export: a table falls back as its agent does") {
  for (const char* objective : {"horizon 9;", "discount 0.9;"}) {
    const ir::Model model = from_text(std::string(R"(
      state x: 0..7 = 4;  state broken: bool = false;
      action up { x' = min(x + 1, 7); cost 1.5; }  action mend { require x > 0; broken' = false; cost 3; }
      reward x - 2 * broken;)") + objective);
    const solver::Policy policy = solver::exact_method().solve(model, {}).policy;
    REQUIRE(std::get<solver::TablePolicy>(policy).fallback);
    CHECK(check_c_export(model, policy) == 3);
  }
}

TEST_CASE("c export: every operator gives the same choices, with no maths library") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const ir::Model model = testing::operator_model(seed);
    check_c_export(model, greedy_policy(model, 0));
  }
}

TEST_CASE("c export: large models, optimised, on sampled states") {
  const ir::Model model = ring(70);
  CHECK(check_c_export(model, solver::pi_method().solve(model, {}).policy, "-O2") > 5);
  CHECK(check_c_export(model, greedy_policy(model, 64), "-O2") > 5);
  const ir::Model concurrent = from_text(crews);
  CHECK(check_c_export(concurrent, coordinated_policy(concurrent), "-O2") > 5);
  CHECK(check_c_export(concurrent, greedy_policy(concurrent, 0, true), "-O2") > 5);
}

TEST_CASE("c export: the search for a legal action, and climbing from it") {
  const ir::Model model = crews_with_quota();
  CHECK(check_c_export(model, solver::DefaultPolicy{}) > 5);
  CHECK(check_c_export(model, greedy_policy(model, 0), "-O2") > 5);
}

TEST_CASE("c export: ranking, swapping, quantities and shared costs") {
  const ir::Model concurrent = from_text(crews);
  CHECK(check_c_export(concurrent, climbing_policy(concurrent, 0, true), "-O2") > 5);
  const ir::Model forced = crews_with_quota();
  CHECK(check_c_export(forced, climbing_policy(forced, 32), "-O2") > 5);
  for (const std::size_t width : {0, 32}) {
    const ir::Model shop = testing::shop_model(width == 0 ? 21 : 9, "horizon 6;");
    CHECK(check_c_export(shop, climbing_policy(shop, width), "-O2") > 5);
  }
}

TEST_CASE("c export: a table over two words, with states that it does not hold") {
  const ir::Model model = from_text(R"(
    type I = 0..69;
    state at(I): bool = false;
    default { require false; }
    action go(i: 66..69) { at'(i) = not at(i); }
    for i in I: reward at(i) * (i % 5 - 2);
    horizon 5;)");
  CHECK(check_c_export(model, solver::exact_method().solve(model, {}).policy, "-O2") > 1);
}

TEST_CASE("c export: a function of too many values asks for the maths library") {
  const ir::Model model = from_text(R"(
    type D = 0..99;
    state a: D = 0; state b: D = 0; state c: D = 0;
    action rest { cost sin(a + 100.5 * b + 10001 * c) + (a - 0.3 * b - 31.7 * c) % 1.5 - 0.7; }
    discount 0.5;)");
  CHECK(app::write_c_header(model, greedy_policy(model, 0)).find("link with -lm") != std::string::npos);
  CHECK(check_c_export(model, greedy_policy(model, 0), "-lm") == 2);
}

TEST_CASE("c export: names stay text, constants stay distinct, and two files may include the header") {
  ir::ModelBuilder builder;
  builder.add_state("count", ir::Domain::enumeration({"@a b", "@a-b", "*/ x"}), 0, {});
  builder.add_state("*/ #error\n/* é ?\?/", ir::Domain::integer(-1, 1), 0, {});
  builder.add_state("up(1)", ir::Domain::boolean(), 0, {});
  builder.add_state("UP_1", ir::Domain::boolean(), 0, {});
  builder.add_action("go", ir::Domain::integer(3, 5), 2, {});
  builder.draft().name = "*/ {0} \\";
  std::vector<ir::Diagnostic> warnings;
  const testing::CFolder folder;
  folder.write("policy.h", app::write_c_header(std::move(builder).finish(warnings), solver::DefaultPolicy{}));
  folder.write("other.c", "#include \"policy.h\"\n#include \"policy.h\"\n");
  folder.write("main.c", R"c(#include "policy.h"
    #include <stdio.h>
    int main(void) {
      int state[FMDP_STATE_COUNT] = {0}, action[FMDP_ACTION_COUNT];
      fmdp_act(state, 0, action);
      return printf("%d %d %d %d %d %d %d", FMDP_STATE_COUNT, FMDP_STATE_COUNT_2, FMDP_STATE_UP_1, FMDP_STATE_UP_1_2,
                    FMDP_VALUE_COUNT_A_B_2, FMDP_VALUE_GO_5, action[FMDP_ACTION_GO]) < 0;
    })c");
  CHECK(folder.run("-O2") == std::vector{4, 0, 2, 3, 1, 2, 2});
}

TEST_CASE("c export: an own policy, and a table whose model reads the clock") {
  const ir::Model model = from_text(R"(
    type M = 0..2;
    state wear(M): 0..2 = 0;
    control speed: 1..3;
    default { for m in M: wear'(m) ~ discrete(min(wear(m) + 1, 2): 0.2 * speed, wear(m): otherwise); }
    action fix(m: M) { wear'(m) = 0; cost 0.1 * steps_done; }
    require not (fix(0) and fix(2));
    reward speed * sum(1 - 0.6 * wear(m) for m in M);
    concurrency 2;
    horizon 6;
    policy worst_first {
      speed = if steps_left == 1 then 3 else 1;
      for m in M: prefer fix(m) by wear(m) - 0.5;
    })");
  CHECK(check_c_export(model, solver::solve(model, {.method = solver::Method::rule}).policy) >= 8);
  CHECK(check_c_export(model, solver::solve(model, {.method = solver::Method::exact}).policy) >= 4);
}

TEST_CASE("c export: a policy that searches is refused, with the way out") {
  const ir::Model model = ring(4);
  solver::GreedyPolicy policy = greedy_policy(model, 0);
  policy.search_work = 8;
  CHECK_THROWS_WITH_AS(app::write_c_header(model, policy), doctest::Contains("--method"), ir::Error);
}

}  // namespace
}  // namespace fmdp::c_export_test
