// The approximate LP and the coordinated greedy step against brute force over states and joint actions.
#include <fmt/format.h>

#include <numeric>

#include "solver/basis/width.hpp"
#include "solver/methods/alp/approximate_lp.hpp"
#include "solver/numeric/linear_program.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {
namespace {

double mean_of(const Numbers& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// With a row for every state and legal action.
double explicit_lp_optimum(const FlatModel& flat, const solver::BasisTables& basis, double discount) {
  std::vector<Numbers> functions;
  Numbers objective;
  for (std::size_t column = solver::constant_column; column < basis.columns; ++column) {
    solver::Coefficients unit(basis.columns);
    unit[column] = 1;
    functions.push_back(values_by_state(flat, solver::weighted_sum(basis.terms, unit)));
    objective.push_back(mean_of(functions.back()));
  }
  solver::LinearProgram program(objective);
  for (std::size_t s = 0; s < flat.states.size(); ++s) {
    for (const FlatModel::Choice& choice : flat.choices[s]) {
      Numbers row;
      row.reserve(functions.size());
      for (const Numbers& h : functions) row.push_back(h[s] - discount * FlatModel::dot(choice.next, h));
      program.add_row(row, choice.reward);
    }
  }
  const Numbers weights = program.solve({});
  REQUIRE(weights.size() == objective.size());
  return FlatModel::dot(weights, objective);
}

// Twelve actions on three machines, with a rule that counts them.
ir::Model crew_model(const std::string& rule) {
  return frontend::compile_text(fmt::format(R"(
    domain crew {{
      types {{ machine : object; worker : object; }};
      pvariables {{
        SKILL(worker) : {{ non-fluent, real, default = 0.1 }};
        up(machine) : {{ state-fluent, bool, default = false }};
        tend(worker, machine) : {{ action-fluent, bool, default = false }};
      }};
      cpfs {{ up'(?m) = Bernoulli(0.05 + 0.3 * up(?m) + sum_{{?w : worker}} [SKILL(?w) * tend(?w, ?m)]); }};
      reward = [sum_{{?m : machine}} up(?m)] - [sum_{{?w : worker, ?m : machine}} tend(?w, ?m) * (0.1 + 0.1 * up(?m))];
      action-preconditions {{ [sum_{{?w : worker, ?m : machine}} tend(?w, ?m)] {}; }};
    }}
    instance small {{
      domain = crew;
      objects {{ machine : {{m1, m2, m3}}; worker : {{w1, w2, w3, w4}}; }};
      non-fluents {{ SKILL(w1) = 0.25; SKILL(w2) = 0.17; }};
      max-nondef-actions = pos-inf; horizon = pos-inf; discount = 0.9;
    }})",
                                            rule),
                                frontend::Language::rddl)
      .model;
}

void check_lp(const ir::Model& model, const FlatModel& flat, solver::BasisChoice choice,
              bool with_smoothing) {
  using solver::LpAlgorithm;
  const solver::BasisTables basis = solver::tabulate_basis(model, solver::outline_basis(model, choice), {});
  const double optimum = explicit_lp_optimum(flat, basis, model.objective.discount);
  solver::Tabulator tabulator(model, {});
  const solver::FactoredQ actions =
      solver::make_factored_q(tabulator, tabulator.backup(basis), basis, solver::most_table_entries);
  for (const double most_entries : {solver::most_table_entries, 1.0}) {
    const solver::BellmanNetwork network(actions, basis, most_entries, {});
    for (const LpAlgorithm algorithm :
         {LpAlgorithm::interior_point, LpAlgorithm::cutting_planes, LpAlgorithm::smoothing}) {
      if (algorithm == LpAlgorithm::smoothing && !with_smoothing) continue;
      CAPTURE(algorithm);
      CAPTURE(most_entries);
      const solver::LpSolution found =
          solver::solve_approximate_lp(network, solver::uniform_means(basis), model.objective, algorithm, {});
      const solver::CoordinatedPolicy policy{solver::weighted_sum(basis.terms, found.weights),
                                             model.objective.discount};
      const Numbers values = values_by_state(flat, policy.value);
      CHECK(std::ranges::max(bellman_residuals(flat, values, model.objective.discount)) <= 1e-9);
      CHECK((algorithm == LpAlgorithm::smoothing || found.status == solver::Minimum::Status::optimal));
      if (network.exact())
        CHECK_NEAR(mean_of(values), optimum, algorithm == LpAlgorithm::smoothing ? 0.1 : 1e-6);
      if (algorithm != LpAlgorithm::interior_point) continue;
      check_greedy(model, flat, policy, model.objective.discount);
      const auto residual = solver::coordinated_residual(model, actions, basis, found.weights,
                                                         model.objective.discount, network.exact(), {});
      REQUIRE(residual.has_value());
      check_residual(flat, values, residual.value_or(solver::Residual()));
    }
  }
}

}  // namespace

TEST_CASE("every algorithm for the approximate LP reaches the optimum of the LP over all states") {
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const ir::Model model = discounted_random_model(seed);
    check_lp(model, FlatModel(model), seed % 2 ? solver::BasisChoice::model : solver::BasisChoice::singles,
             seed < 15);
  }
}

TEST_CASE("counters keep a constraint that counts actions") {
  for (const std::string rule : {"< 5", "== 5", ">= 8"}) {
    CAPTURE(rule);
    const ir::Model model = crew_model(rule);
    check_lp(model, FlatModel(model), solver::BasisChoice::singles, false);
  }
}

TEST_CASE("a limit on concurrent actions is kept without listing them") {
  ir::Model model = example_model("agents", {{"n", "100"}});
  model.concurrency = 3;
  const solver::Solution solution = solver::alp_method().solve(model, {});
  CHECK(std::holds_alternative<solver::CoordinatedPolicy>(solution.policy));
  CHECK(solution.notes.empty());
  CHECK(known(solution.mean_value) < 286.436051);
  // With the last ten machines dead, the three reboots go to those.
  ir::State state = model.default_state();
  std::fill(state.begin() + 90, state.begin() + 100, 2);
  const auto agent = solver::make_agent(model, solution.policy);
  const ir::Action& action = agent->act(state, 0);
  REQUIRE(action.size() == 3);
  CHECK(action.front().variable >= model.action_variable(90));
}

TEST_CASE("an LP that states without a legal action leave unbounded says so") {
  const ir::Model model = model_from_text(R"(
    state jammed: bool = false;
    default { require not jammed; }
    reward 1;
    basis jammed;
    discount 0.9;)");
  CHECK(refusal_of([&] { solver::alp_method().solve(model, {}); }).starts_with("unbounded-lp"));
}

}  // namespace fmdp::testing
