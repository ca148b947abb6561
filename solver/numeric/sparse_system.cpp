#include "solver/numeric/sparse_system.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <cfloat>

#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

// Corrects x by runs of BiCGSTAB on its residual. Returns whether that is down to rounding.
template <class Iterative>
bool refine(Iterative& iterative, const SparseRows& matrix, const Eigen::VectorXd& right, Eigen::VectorXd& x,
            int runs, const ir::Budget& budget) {
  constexpr int steps_per_run = 100, most_idle_runs = 2;
  constexpr double roundings = 8, run_tolerance = 1e-8;
  iterative.setMaxIterations(steps_per_run).setTolerance(run_tolerance).compute(matrix);
  Eigen::VectorXd trial = x, residual = right - matrix * x;
  double least = residual.lpNorm<Eigen::Infinity>();
  const auto is_solved = [&](double times) {
    return least <= times * DBL_EPSILON * (x.lpNorm<Eigen::Infinity>() + right.lpNorm<Eigen::Infinity>());
  };
  for (int run = 0, idle = 0; run < runs && idle < most_idle_runs && !is_solved(1); ++run) {
    budget.check("evaluating a policy");
    trial += iterative.solve(residual);
    residual = right - matrix * trial;
    if (!residual.allFinite()) break;
    const double size = residual.lpNorm<Eigen::Infinity>();
    idle = size < least / 2 ? 0 : idle + 1;
    if (size >= least) continue;
    least = size;
    x = trial;
  }
  return is_solved(roundings);
}

}  // namespace

// Chains that mix quickly need no preconditioner. The others have narrow paths, and so sparse factors.
void SparseSystem::solve(std::vector<double>& x, const ir::Budget& budget) const {
  constexpr int most_dense_rows = 100;
  if (rows() <= most_dense_rows) {
    Matrix dense(rows(), budget);
    for (const Entry& entry : entries_) dense(entry.row(), entry.col()) += entry.value();
    const LinearSolver factors(std::move(dense), budget);
    if (!factors.singular()) return void(x = factors.solve(right_));
  }
  constexpr int plain_runs = 4, later_runs = 50, fill = 10;
  constexpr double bytes_per_entry = 24, dropped = 1e-9;
  budget.require_memory(bytes_per_entry * static_cast<double>(entries_.size()), "evaluating a policy");
  SparseRows matrix(rows(), rows());
  matrix.setFromTriplets(entries_.begin(), entries_.end());
  const Eigen::VectorXd right = Eigen::Map<const Eigen::VectorXd>(right_.data(), rows());
  Eigen::VectorXd found = Eigen::Map<const Eigen::VectorXd>(x.data(), rows());
  Eigen::BiCGSTAB<SparseRows> plain;
  if (!refine(plain, matrix, right, found, plain_runs, budget)) {
    budget.require_memory(fill * bytes_per_entry * static_cast<double>(entries_.size()),
                          "evaluating a policy");
    Eigen::BiCGSTAB<SparseRows, Eigen::IncompleteLUT<double>> factored;
    factored.preconditioner().setDroptol(dropped);
    factored.preconditioner().setFillfactor(fill);
    refine(factored, matrix, right, found, later_runs, budget);
  }
  x.assign(found.begin(), found.end());
}

}  // namespace fmdp::solver
