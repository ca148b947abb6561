// What an exact policy answers, on its own path and off it.
#include "solver/methods/exact/exact.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

// Checks the action and the value against brute force, for each step and each state that some policy has
// then.
void check_all_reachable(const ir::Model& model, const solver::Policy& policy, double tolerance) {
  const FlatModel flat(model);
  const int horizon = model.objective.horizon.value();
  std::vector<FlatModel::Vector> values{FlatModel::Vector(flat.states.size())};
  const auto q = [&](const FlatModel::Choice& choice, int left) {
    return choice.reward + model.objective.discount * FlatModel::dot(choice.next, values[left - 1]);
  };
  for (int left = 1; left <= horizon; ++left) {
    values.emplace_back(flat.states.size(), -HUGE_VAL);
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      for (const FlatModel::Choice& choice : flat.choices[s])
        values[left][s] = std::max(values[left][s], q(choice, left));
    }
  }
  const auto agent = solver::make_agent(model, policy);
  FlatModel::Vector reached = flat.start;
  int wrong = 0;
  for (int left = horizon; left > 0; --left) {
    FlatModel::Vector next(reached.size());
    for (std::size_t s = 0; s < reached.size(); ++s) {
      if (reached[s] == 0) continue;
      const solver::Agent::Decision decision = agent->decide(flat.states[s], left);
      const double best = values[left][s];
      wrong += decision.fallback ||
               std::abs(decision.value.value() - best) > tolerance * std::abs(best) + 1e-12 ||
               q(flat.choice(s, decision.action), left) < best - 1e-9 * (1 + std::abs(best));
      for (const FlatModel::Choice& choice : flat.choices[s]) {
        for (std::size_t t = 0; t < next.size(); ++t) next[t] = next[t] != 0 || choice.next[t] > 0;
      }
    }
    reached = next;
  }
  CHECK(wrong == 0);
}

const solver::TablePolicy& table_of(const solver::Solution& solution) {
  return std::get<solver::TablePolicy>(solution.policy);
}

}  // namespace

TEST_CASE("a table is optimal wherever any policy can be") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    ModelTraits traits = ModelTraits::any(seed);
    traits.finite_horizon = true;
    const ir::Model model = random_model(seed, traits);
    check_all_reachable(model, solver::solve(model, {.method = solver::Method::exact}).policy, 1e-10);
  }
}

TEST_CASE("a long horizon takes few entries, and keeps each value to six digits") {
  for (const double discount : {1.0, 0.999}) {
    ir::Model model = ring_of(3);
    model.objective.horizon = 51'000;
    model.objective.discount = discount;
    const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
    CHECK(table_of(solution).values.size() < 1000);
    check_all_reachable(model, solution.policy, 1e-6);
  }
}

TEST_CASE("a horizon too long for memory is refused") {
  ir::Model model = ring_of(3);
  model.objective.horizon = 2'000'000'000;
  CHECK_THROWS_WITH(solver::solve(model, {.method = solver::Method::exact}),
                    doctest::Contains("too many states"));
}

TEST_CASE("a state may be met sooner than the horizon allows") {
  const ir::Model model =
      model_from_text("state x: 0..9 = 0; action go { x' = min(x + 1, 9); cost 0.5; } reward x; horizon 3;");
  const solver::Solution solution = solver::solve(model, {});
  const auto agent = solver::make_agent(model, solution.policy);
  CHECK(agent->decide({2}, 3).value.value() == doctest::Approx(2 + 3 + 4 - 1));
  CHECK(agent->decide({2}, 4).fallback);
}

TEST_CASE("a table that is too large keeps what any policy reaches, and then its own path, and says so") {
  const ir::Model model = model_from_text(R"(
    state t: 0..12 = 0;  state x: 0..12 = 0;
    default { t' = min(t + 1, 12); }
    action go { x' = min(x + 1, 12); cost 0.3; }
    reward sqrt(x * t + 1); horizon 12;)");
  solver::ExactLimits limits = solver::exact_limits({});
  limits.entries = 100;
  const solver::Solution reachable = solver::ExactSolver(model, {}).list(limits, {});
  check_all_reachable(model, reachable.policy, 1e-10);
  CHECK(reachable.notes.empty());

  limits.entries = 20;
  const solver::Solution pruned = solver::ExactSolver(model, {}).list(limits, {});
  CHECK(table_of(pruned).rows.size() == 12);
  CHECK(pruned.notes.at(0).find("falls back") != std::string::npos);
  CHECK(true_return(model, pruned.policy) == doctest::Approx(FlatModel(model).optimal_return()));
  const auto agent = solver::make_agent(model, pruned.policy);
  const solver::Agent::Decision pushed = agent->decide({4, 0}, 8);
  CHECK(pushed.fallback);
  CHECK(pushed.action.size() == 1);
}

TEST_CASE("the fallback carries a trend on, and values what the table never shows") {
  const ir::Model grid = model_from_text(R"(
    state x: 0..20 = 8;  state y: 0..20 = 8;
    action east { x' = min(x + 1, 20); }  action north { y' = min(y + 1, 20); }
    cost 1; terminal x == 20 and y == 20; horizon 60;)");
  const solver::Solution walker = solver::solve(grid, {});
  const auto agent = solver::make_agent(grid, walker.policy);
  for (const ir::State& start : {ir::State{0, 0}, {3, 5}, {20, 1}, {7, 15}}) {
    CHECK(agent->decide(start, 60).fallback);
    ir::State state = start;
    for (int left = 60; left > 60 - (40 - start[0] - start[1]); --left) {
      for (const ir::Setting& move : agent->act(state, left)) {
        ir::Value& position = state[ir::index(move.variable) - 2];
        position = std::min(position + 1, 20);
      }
    }
    CHECK(state == ir::State{20, 20});
  }

  const ir::Model machine = model_from_text(
      "state broken: bool = false; action mend { broken' = false; cost 3; } cost 2 * broken; discount 0.9;");
  const solver::Solution mender = solver::solve(machine, {});
  CHECK(solver::make_agent(machine, mender.policy)->act({1}, 0).size() == 1);
}

}  // namespace fmdp::testing
