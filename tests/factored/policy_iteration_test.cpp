// Decision lists, value determination and residuals against brute force over states.
#include "solver/basis/width.hpp"
#include "solver/cost_network/bellman_error.hpp"
#include "solver/methods/pi/value_determination.hpp"
#include "solver/numeric/linear_program.hpp"
#include "tests/factored/support.hpp"

namespace fmdp::testing {
namespace {

// A random model, and the greedy policy for random weights.
struct GreedyCase {
  ir::Model model;
  FlatModel flat;
  solver::BasisTables basis;
  solver::ListedProblem problem;
  solver::Coefficients weights;
  solver::Conditionals conditionals;
  solver::Policy policy;

  explicit GreedyCase(std::uint64_t seed)
      : model(discounted_random_model(seed)),
        flat(model),
        basis(solver::tabulate_basis(model,
                                     solver::outline_basis(model, seed % 2 ? solver::BasisChoice::model
                                                                           : solver::BasisChoice::singles),
                                     {})),
        problem(solver::make_listed_problem(model, basis, model.objective.discount,
                                            solver::most_table_entries, {})),
        weights{1} {
    ir::Random random(seed, 7);
    while (weights.size() < basis.columns) weights.push_back(6 * random.uniform() - 3);
    conditionals = problem.greedy(weights);
    policy =
        solver::to_decision_list(problem.backup, conditionals, solver::weighted_sum(basis.terms, weights));
  }

  // Each basis column over the states; the reward's column is 0.
  std::vector<Numbers> functions() const {
    std::vector<Numbers> columns(basis.columns, Numbers(flat.states.size()));
    for (const solver::LinearTerm& term : basis.terms) {
      for (std::size_t s = 0; s < flat.states.size(); ++s)
        columns[term.column][s] += term.factor.at(flat.states[s]);
    }
    return columns;
  }

  // R_π, and then γ P_π h − h for each basis function.
  std::vector<Numbers> gaps(const solver::Policy& evaluated) const {
    const auto agent = solver::make_agent(model, evaluated);
    const std::vector<Numbers> h = functions();
    std::vector<Numbers> columns = h;
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      const FlatModel::Choice& choice = flat.choice(s, agent->act(flat.states[s], 0));
      for (std::size_t j = 0; j < h.size(); ++j)
        columns[j][s] = model.objective.discount * FlatModel::dot(choice.next, h[j]) - h[j][s];
      columns[solver::fixed_column][s] = choice.reward;
    }
    return columns;
  }
};

}  // namespace

TEST_CASE("the factored matrices of a decision list equal those over states") {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    const GreedyCase test(seed);
    ir::Random random(seed, 8);
    solver::Factor skew =
        solver::constant_factor({ir::var_id(0), ir::var_id(1)}, solver::domain_sizes(test.model), 0);
    for (std::size_t i = 1; i < skew.table.size(); ++i) skew.table[i] = random.uniform();
    const solver::Mixture mixture{
        {0.9, {test.model, {skew}}},
        {0.1, solver::ProductDistribution::all_on(test.model, test.flat.states.back())}};
    Numbers rho(test.flat.states.size());
    for (const solver::MixtureComponent& component : mixture) {
      for (std::size_t s = 0; s < rho.size(); ++s) {
        double product = component.share;
        for (const solver::Factor& factor : component.rho.factors())
          product *= factor.at(test.flat.states[s]);
        rho[s] += product;
      }
    }
    const std::vector<Numbers> gaps = test.gaps(test.policy);
    for (const auto evaluation : {solver::Evaluation::fixed_point, solver::Evaluation::residual}) {
      const std::vector<Numbers> left = evaluation == solver::Evaluation::residual ? gaps : test.functions();
      const solver::Matrix matrix = solver::ValueDetermination(test.problem, evaluation, mixture[0].rho, {})
                                        .equations(test.conditionals, mixture, test.model.objective.discount);
      double error = 0;
      for (std::size_t i = 0; i < matrix.size(); ++i) {
        Numbers weighted = left[i];
        for (std::size_t s = 0; s < rho.size(); ++s) weighted[s] *= rho[s];
        for (std::size_t j = 0; j < matrix.size(); ++j)
          error += std::abs(matrix(i, j) - FlatModel::dot(weighted, gaps[j]));
      }
      CHECK(error < 1e-10);
    }
  }
}

TEST_CASE(
    "the greedy policy, its residuals and the witness equal brute force, and mini-buckets enclose them") {
  int inexact = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const GreedyCase test(seed);
    check_greedy(test.model, test.flat, test.policy, test.model.objective.discount);
    const Numbers values = values_by_state(test.flat, *solver::traits_of(test.policy).value);
    const double loss = true_loss(test.model, test.flat, test.policy);
    for (const double most_entries : {solver::most_table_entries, 1.0}) {
      const solver::Residual residual =
          solver::BellmanError(test.problem, most_entries, {}).residual(test.conditionals, test.weights);
      check_residual(test.flat, values, residual);
      CHECK(known(residual.loss_bound) >= loss - 1e-9);
      CHECK((residual.exact || most_entries == 1));
      inexact += residual.exact ? 0 : 1;
    }
  }
  CHECK(inexact > 0);
}

TEST_CASE("whole runs of every factored method keep their promises") {
  using solver::BasisChoice;
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    const ir::Model model = discounted_random_model(seed);
    const FlatModel flat(model);
    solver::SolveOptions options{.basis = seed % 7 == 0 ? BasisChoice::automatic : BasisChoice::model};
    if (seed % 5 == 0) options.rho = solver::RhoChoice::adaptive;
    const auto methods = {solver::pi_method().solve, solver::maxnorm_method().solve,
                          solver::alp_method().solve};
    const solver::Solution solution = methods.begin()[seed % 3](model, options);
    const Numbers values = fitted_values(flat, solution);
    check_greedy(model, flat, solution.policy, model.objective.discount);
    check_residual(flat, values, residual_of(solution));
    CHECK_NEAR(known(solution.initial_value), FlatModel::dot(flat.start, values), 1e-8);
    const double loss = true_loss(model, flat, solution.policy);
    CHECK(known(residual_of(solution).loss_bound) >= loss - 1e-9);
  }
}

TEST_CASE("max-norm projection reaches the optimum of the LP over all states") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const GreedyCase test(2 * seed + 1);
    const solver::Conditionals first = test.problem.greedy(solver::Coefficients(test.basis.columns));
    const std::vector<Numbers> gaps = test.gaps(solver::to_decision_list(test.problem.backup, first, {}));
    // The error takes the reward's column.
    Numbers objective(gaps.size());
    objective[0] = 1;
    solver::LinearProgram program(objective);
    for (std::size_t s = 0; s < test.flat.states.size(); ++s) {
      for (const double sign : {1.0, -1.0}) {
        Numbers row{1};
        for (std::size_t j = 1; j < gaps.size(); ++j) row.push_back(-sign * gaps[j][s]);
        program.add_row(row, sign * gaps[0][s]);
      }
    }
    const solver::Solution solution = solver::maxnorm_method().solve(test.model, {.max_iterations = 1});
    CHECK_NEAR(known(solution.trace.at(0).evaluation_error), program.solve({}).at(0), 1e-7);
  }
}

}  // namespace fmdp::testing
