#include <doctest/doctest.h>

#include "app/library/wording/imitation_text.hpp"
#include "fmdp/fmdp.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing::imitation {
namespace {

std::string rows_of(const Policy& policy, const app::Imitation& tree) {
  return app::plain_text(app::PolicyText{.rows = app::word_imitation(policy.model().data().ir, tree).rows});
}

TEST_CASE("a tree recovers a rule that holds for each of many objects") {
  const Policy policy = own_policy(compile_text(R"(
    type Item = 1..30;
    state stock(Item): 0..9 = 9;
    default { for i in Item: stock'(i) ~ uniform(0..9); }
    action fill(i: Item) { reward 3.5 - stock(i); }
    concurrency 30; horizon 5;
    policy low { for i in Item: fill(i) = stock(i) < 4; })"),
                                   "low");
  const app::Imitation tree = app::imitate(policy, {.episodes = 200});
  CHECK(
      rows_of(policy, tree) ==
      "  for each fill(i):\n    stock(i) 0..3:  fill(i)  (100%)\n    stock(i) 4..9:  not fill(i)  (100%)\n");
  CHECK(tree.agreement == 1);
  CHECK(tree.gain.mean == 0);
  // Four steps, in which each item earns (3.5 + 2.5 + 1.5 + 0.5) / 10.
  CHECK(std::abs(tree.earns.mean - 4 * 30 * 0.8) < 4 * tree.earns.standard_error);
}

TEST_CASE("many members that are used unalike are ranked") {
  const Policy policy = own_policy(compile_text(R"(
    state ready(1..20): bool = true;
    default { for i in 1..20: ready'(i) ~ bernoulli(0.5); }
    action use(i: 1..20) { reward if i % 2 == 0 and ready(i) then 1 else -1; }
    concurrency 20; horizon 5;
    policy even { for i in 1..20: use(i) = i % 2 == 0 and ready(i); })"),
                                   "even");
  const app::Imitation tree = app::imitate(policy, {.episodes = 50});
  CHECK(tree.agreement == 1);
  CHECK(rows_of(policy, tree).find("rank of i 11..20:") != std::string::npos);
  CHECK(app::word_imitation(policy.model().data().ir, tree)
            .conclusion.ends_with(", 1, 3, 5, 7, 9, 11, 13, 15, 17, 19."));
}

TEST_CASE("actions that share a cost get a tree for whether to act at all") {
  // No family's tree can test the one variable that starts a trip, since so many have an index.
  const Policy policy = own_policy(compile_text(R"(
    state stock(1..30): 0..9 = 9;
    default { for i in 1..30: stock'(i) ~ uniform(0..9); }
    action fill(i: 1..30) { reward if stock(i) < 4 then 1 else -1; }
    cost (if stock(7) < 3 then 0 else 50) * any(fill(i) for i in 1..30);
    concurrency 30; horizon 5;
    policy trips { for i in 1..30: fill(i) = stock(7) < 3 and stock(i) < 4; })"),
                                   "trips");
  const app::Imitation tree = app::imitate(policy, {.episodes = 50});
  CHECK(tree.agreement == 1);
  CHECK(
      rows_of(policy, tree) ==
      "  whether to act:\n    stock(7) 0..2:  act as below  (100%)\n    stock(7) 3..9:  do nothing  (100%)\n"
      "  for each fill(i):\n    stock(i) 0..3:  fill(i)  (100%)\n    stock(i) 4..9:  not fill(i)  (100%)\n");
}

TEST_CASE("a tree finds a threshold on a sum of variables") {
  const Policy policy = own_policy(compile_text(R"(
    state stock: 0..9 = 0; state due(1..2): 0..9 = 0; control order: 0..5 = 0;
    default { stock' ~ uniform(0..9); for i in 1..2: due'(i) ~ uniform(0..9); }
    reward order * (12.5 - stock - due(1) - due(2)); discount 0.9;
    policy position { order = if stock + due(1) + due(2) <= 12 then 5 else 0; })"),
                                   "position");
  const std::string rows = rows_of(policy, app::imitate(policy, {.episodes = 50}));
  CHECK(rows.starts_with(
      "  stock + sum of due(*) 0..12:   order = 5  (100%)\n  stock + sum of due(*) 13..27:  "));
}

TEST_CASE("agreement is measured on fresh decisions, so a coin cannot be imitated") {
  const Model model = compile_text(
      "state x: 0..9999 = 0; default { x' ~ uniform(0..9999); } action go { reward 1; } horizon 10;");
  const app::Imitation tree = app::imitate(app::make_policy(model, solver::RandomPolicy{}, {}), {});
  CHECK(std::abs(tree.agreement - 0.5) < 4 * 0.5 / std::sqrt(tree.decisions));
  CHECK(std::abs(tree.policy_earns.mean - 5) < 4 * tree.policy_earns.standard_error);
}

// Three shelves share a van, so that the leaves of their tree may ask for more than is legal.
ir::Model shelves(std::uint64_t seed) {
  return model_from_text("const van = " + std::to_string(2 + seed % 3) + R"(;
    state stock(1..3): 0..3 = 0; control order(1..3): 0..3 = 0; random demand(1..3): 0..2 ~ uniform(0..2);
    require sum(order(i) for i in 1..3) <= van;
    for i in 1..3 {
      require stock(i) + order(i) <= 3;
      default { stock'(i) = min(max(stock(i) + order(i) - demand(i), 0), 3); }
      reward i * min(stock(i) + order(i), demand(i)) - 0.6 * stock(i) - 0.4 * (order(i) > 0);
    }
    horizon 6;)");
}

TEST_CASE("a tree's actions are legal, and what it is said to earn is what brute force gives") {
  int imperfect = 0;
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    const ir::Model model = seed < 3 ? shelves(seed) : random_model(seed);
    const Policy policy = solve(app::make_model(model), {.method = Method::exact, .certificate = false});
    const app::Imitation tree = app::imitate(policy, {.episodes = 400, .seed = seed, .threads = 1});
    app::TreeChooser chooser(model, tree.trees, {});
    app::Inputs inputs(model);
    const FlatModel flat(model);
    const double truth = flat.policy_return(
        [&](const ir::State& state, int left) { return chooser.choose(inputs.read(state, left), state); });
    REQUIRE(tree.episodes > 1);
    CHECK(std::abs(tree.earns.mean - truth) <= 4.5 * tree.earns.standard_error + 1e-4);
    CHECK(std::abs(tree.policy_earns.mean - flat.optimal_return()) <=
          4.5 * tree.policy_earns.standard_error + 1e-4);
    imperfect += tree.agreement < 1 ? 1 : 0;
  }
  CHECK(imperfect > 2);
}

TEST_CASE("where the state is hidden, a tree tests the belief") {
  // One look tells all, and the door must be opened in the second step.
  const Policy policy = solve(compile_text(R"(
    state left: bool ~ bernoulli(0.5);
    action look { cost 1; }
    action open_left { reward if left then 10 else -100; }
    action open_right { reward if left then -100 else 10; }
    observe glint: bool = look and left';
    horizon 2;)"),
                              {.method = Method::point_based, .threads = 1});
  const app::Imitation tree = app::imitate(policy, {.episodes = 50});
  CHECK(rows_of(policy, tree) ==
        "  steps left = 1:\n    P(left) 0..49%:    open_right  (100%)\n    P(left) 50..100%:  open_left  "
        "(100%)\n"
        "  steps left = 2:      look  (100%)\n");
  CHECK(tree.earns.mean == 9);
}

}  // namespace
}  // namespace fmdp::testing::imitation
