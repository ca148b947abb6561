// The paper's examples and the reference models. The figures come from explicit matrices in NumPy and SciPy.
#include "solver/certificate/certificate.hpp"
#include "solver/cost_network/hardness.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {
namespace {

using solver::BasisChoice;
using solver::Evaluation;
using solver::RhoChoice;
using solver::Stop;

constexpr double reference_tolerance = 1e-6;

std::string chain_policy(const ir::Model& model, const solver::Solution& solution) {
  const auto agent = solver::make_agent(model, solution.policy);
  std::string letters;
  for (ir::Value x = 0; x < 4; ++x) letters += agent->act({x}, 0).empty() ? 'R' : 'L';
  return letters;
}

void check_chain_values(const ir::Model& model, const solver::Solution& solution, const Numbers& expected) {
  const Numbers values = fitted_values(FlatModel(model), solution);
  for (std::size_t x = 0; x < 4; ++x) CHECK_NEAR(values[x], expected[x], reference_tolerance);
}

double residual_span(const solver::Solution& solution) {
  return residual_of(solution).max - residual_of(solution).min;
}

}  // namespace

TEST_CASE("uniform weights take the paper's chain to its optimal policy") {
  const ir::Model model = example_model("chain4");
  const solver::Solution first = solver::pi_method().solve(model, {.max_iterations = 1});
  check_chain_values(model, first, {2.23821989, 2.41133255, 1.80332714, 0.41420368});
  CHECK(chain_policy(model, first) == "RLLL");
  CHECK(first.stop == Stop::max_iterations);
  const solver::Solution last = solver::pi_method().solve(model, {});
  check_chain_values(model, last, {8.1, 9.1, 9.1, 8.1});
  CHECK(chain_policy(model, last) == "RRLL");
  CHECK(last.stop == Stop::converged);
}

TEST_CASE("stationary weights make the paper's chain oscillate") {
  const ir::Model model = example_model("chain4");
  const solver::Solution first =
      solver::pi_method().solve(model, {.rho = RhoChoice::stationary, .max_iterations = 1});
  check_chain_values(model, first, {3.06534605, 2.75176112, 2.05274828, 0.96830753});
  CHECK(chain_policy(model, first) == "LLLL");
  const solver::Solution last = solver::pi_method().solve(model, {.rho = RhoChoice::stationary});
  CHECK(last.stop == Stop::cycle);
  REQUIRE(last.trace.size() == 2);
  // The fit for LLLL is the mirror image of that for RRRR.
  CHECK_NEAR(known(last.trace[1].initial_value), 0.96830753, reference_tolerance);
}

TEST_CASE("the paper's five-variable network has its 18 conditionals") {
  const solver::Structure structure =
      solver::measure_structure(example_model("chain5"), BasisChoice::model, {});
  CHECK(structure.basis_size == 6);
  CHECK(known(structure.conditionals) == 18);
  CHECK(known(structure.structural_cost) == 8);
  CHECK(structure.induced_width.value_or(3) <= 2);
}

TEST_CASE("policy iteration reproduces the reference values") {
  struct Row {
    std::string model;
    BasisChoice basis;
    Evaluation evaluation;
    int iterations;
    double initial_value, mean_value, max, min, loss;
  };
  const std::vector<Row> rows{
      {"chain5", {}, {}, 3, 106.331161, 125.204826, 1.019150, -2.060721, 0.246612},
      {"chain5", {}, Evaluation::iterative, 3, 106.331161, 125.204826, 1.019150, -2.060721, 0.246612},
      {"chain5", {}, Evaluation::residual, 3, 105.403994, 123.579886, 1.114929, -1.718267, 0.246612},
      {"ring", {}, {}, 3, 203.143163, 167.240387, 5.568200, -5.870822, 8.318393},
      {"ring", BasisChoice::pairs, {}, 4, 266.876050, 215.294570, 2.402296, -6.937786, 1.277448},
      {"ring_weighted", {}, {}, 4, 223.869400, 187.942538, 2.459741, -4.720962, 4.865148},
      {"ring_weighted",
       BasisChoice::singles,
       {},
       1,
       486.587156,
       592.091743,
       11.225688,
       -44.902752,
       138.699801}};
  // The rings differ only in basis and weights.
  const ir::Model chain = example_model("chain5");
  const ir::Model ring = example_model("ring");
  const FlatModel flat_chain(chain);
  const FlatModel flat_ring(ring);
  CHECK_NEAR(FlatModel::dot(flat_chain.start, optimal_values(chain, flat_chain)), 99.636194,
             reference_tolerance);
  CHECK_NEAR(FlatModel::dot(flat_ring.start, optimal_values(ring, flat_ring)), 205.961803,
             reference_tolerance);
  for (const Row& row : rows) {
    CAPTURE(row.initial_value);
    const ir::Model model = example_model(row.model);
    const solver::Solution solution =
        solver::pi_method().solve(model, {.basis = row.basis, .evaluation = row.evaluation});
    CHECK(solution.stop == Stop::converged);
    CHECK(solution.iterations == row.iterations);
    CHECK_NEAR(known(solution.initial_value), row.initial_value, reference_tolerance);
    CHECK_NEAR(known(solution.mean_value), row.mean_value, reference_tolerance);
    CHECK_NEAR(residual_of(solution).max, row.max, reference_tolerance);
    CHECK_NEAR(residual_of(solution).min, row.min, reference_tolerance);
    CHECK_NEAR(true_loss(model, row.model == "chain5" ? flat_chain : flat_ring, solution.policy), row.loss,
               reference_tolerance);
  }
}

TEST_CASE("iterative evaluation reports that it diverges") {
  const std::string refusal = refusal_of([] {
    solver::pi_method().solve(example_model("ring_weighted"),
                              {.basis = BasisChoice::singles, .evaluation = Evaluation::iterative});
  });
  CHECK(refusal.starts_with("diverged"));
}

TEST_CASE("the approximate LP reproduces the reference values and those of AI-Toolbox") {
  const auto check = [](const ir::Model& model, BasisChoice basis, double mean) {
    const solver::Solution solution = solver::alp_method().solve(model, {.basis = basis});
    CHECK_NEAR(known(solution.mean_value), mean, reference_tolerance);
    CHECK_NEAR(residual_of(solution).max, 0, reference_tolerance);
    CHECK(residual_of(solution).exact);
    CHECK(solution.notes.empty());
  };
  check(example_model("chain5"), {}, 123.181017);
  check(example_model("ring"), {}, 205.137124);
  check(example_model("ring"), BasisChoice::pairs, 202.323635);
  check(example_model("agents", {{"n", "2"}}), {}, 5.728721);
  check(example_model("agents", {{"n", "3"}, {"both_ways", "true"}}), {}, 8.568544);
  check(example_model("agents", {{"n", "40"}}), {}, 114.574420);
  check(example_model("agents", {{"n", "100"}}), {}, 286.436051);
  check(example_model("agents", {{"n", "10"}, {"both_ways", "true"}}), {}, 28.643605);
  check(example_model("agents", {{"n", "20"}, {"both_ways", "true"}}), {}, 57.287210);
}

TEST_CASE("upper bounds lie just above the reference optima") {
  const auto check = [](const ir::Model& model, double optimum) {
    const double upper = known(solver::factored_upper_bound(model, nullptr, {}));
    CHECK(upper >= optimum - reference_tolerance);
    CHECK(upper <= 1.04 * optimum);
  };
  check(example_model("chain5"), 99.636194);

  check(example_model("agents", {{"n", "2"}}), 5.572660);
  check(example_model("agents", {{"n", "3"}, {"both_ways", "true"}}), 8.353932);
  CHECK_NEAR(optimal_return(example_model("agents", {{"n", "2"}})), 5.572660, reference_tolerance);
}

TEST_CASE("max-norm projection, adaptive weights and a grown basis each shrink the ring's residual") {
  const ir::Model ring = example_model("ring");
  constexpr double target = 0.85 * 11.44;
  CHECK(residual_span(solver::maxnorm_method().solve(ring, {})) < target);
  CHECK(residual_span(solver::pi_method().solve(ring, {.rho = RhoChoice::adaptive})) < target);
  CHECK(residual_span(solver::pi_method().solve(ring, {.basis = BasisChoice::automatic})) < target);
}

TEST_CASE("the ring's certificate is tight") {
  const auto gap = [](const ir::Model& model, solver::Method method) {
    const solver::Certificate certificate = solver::solve(model, {.method = method}).certificate;
    CHECK(known(certificate.upper) >= 205.961803);
    return known(certificate.gap());
  };
  CHECK(gap(example_model("ring"), solver::Method::pi) <= 0.05);
  CHECK(gap(example_model("ring"), solver::Method::alp) <= 0.05);
}

CORPUS_TEST_CASE("the upper bound on competition sysadmin 1 is near its optimum") {
  const std::string path = corpus_path("rddl/sysadmin-2011/sysadmin_inst_mdp__1.rddl");
  const double upper =
      known(solver::factored_upper_bound(frontend::compile_files({path}).model, nullptr, {}));
  CHECK(upper >= 342.680464);
  CHECK(upper < 379);
}

}  // namespace fmdp::testing
