// Max-norm projection against the LP over all states.
#include "solver/methods/maxnorm/maxnorm.hpp"
#include "solver/numeric/cutting_planes.hpp"
#include "solver/numeric/linear_program.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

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

TEST_CASE("a failure of CLP does not pass for convergence") {
  using Status = solver::Minimum::Status;
  // With no cut, nothing bounds the level.
  const solver::CutOracle silent = [](const std::vector<double>&, double) {
    return std::vector<solver::Cut>();
  };
  const Status status = solver::minimise_by_cuts(silent, {0.0}, -HUGE_VAL, {}).status;
  REQUIRE(status == Status::failed);

  solver::Solution solution;
  solver::report_unsolved_programs(std::array{Status::optimal, Status::optimal}, solution);
  CHECK(solution.notes.empty());
  solver::report_unsolved_programs(std::array{Status::optimal, status}, solution);
  CHECK(solution.stop == solver::Stop::stalled);
  CHECK(solution.notes.at(0).find("CLP failed") != std::string::npos);
}

}  // namespace fmdp::testing
