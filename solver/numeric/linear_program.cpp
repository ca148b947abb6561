#include "solver/numeric/linear_program.hpp"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>

namespace fmdp::solver {
namespace {

class BudgetWatcher : public ClpEventHandler {
 public:
  explicit BudgetWatcher(const ir::Budget& budget) : budget_(budget) {}

  int event(Event which) override { return which == endOfIteration && budget_.expired() ? stop : carry_on; }
  ClpEventHandler* clone() const override { return new BudgetWatcher(*this); }

 private:
  static constexpr int stop = 0;
  static constexpr int carry_on = -1;
  ir::Budget budget_;
};

}  // namespace

LinearProgram::LinearProgram(const std::vector<double>& objective)
    : simplex_(std::make_unique<ClpSimplex>()) {
  constexpr double tolerance = 1e-10;  // The rows are of the order of 1, so it can be tight.
  simplex_->setLogLevel(0);
  simplex_->scaling(0);
  simplex_->setPrimalTolerance(tolerance);
  simplex_->setDualTolerance(tolerance);
  simplex_->resize(0, static_cast<int>(objective.size()));
  for (std::size_t column = 0; column < objective.size(); ++column) {
    simplex_->setObjectiveCoefficient(static_cast<int>(column), objective[column]);
    bound_column(column, -COIN_DBL_MAX, COIN_DBL_MAX);
  }
}

LinearProgram::~LinearProgram() = default;

void LinearProgram::bound_column(std::size_t column, double low, double high) {
  simplex_->setColumnBounds(static_cast<int>(column), low, high);
}

void LinearProgram::add_row(std::span<const double> coefficients, double low) {
  constexpr double rounding = 1e-14;  // What is left of a coefficient that cancelled.
  for (std::size_t column = 0; column < coefficients.size(); ++column) {
    if (std::abs(coefficients[column]) < rounding) continue;
    columns_.push_back(static_cast<int>(column));
    values_.push_back(coefficients[column]);
  }
  starts_.push_back(static_cast<int>(columns_.size()));
  lows_.push_back(low);
}

std::size_t LinearProgram::rows() const { return simplex_->numberRows() + lows_.size(); }

void LinearProgram::keep_tightest_rows(std::size_t count) {
  std::vector<int> loose;
  for (int row = 0; row < simplex_->numberRows(); ++row) {
    if (simplex_->getRowStatus(row) == ClpSimplex::basic) loose.push_back(row);
  }
  const auto slack = [&](int row) { return simplex_->getRowActivity()[row] - simplex_->getRowLower()[row]; };
  std::stable_sort(loose.begin(), loose.end(), [&](int a, int b) { return slack(a) > slack(b); });
  const auto present = static_cast<std::size_t>(simplex_->numberRows());
  loose.resize(std::min(loose.size(), present - std::min(present, count)));
  simplex_->deleteRows(static_cast<int>(loose.size()), loose.data());
}

std::vector<double> LinearProgram::solve(const ir::Budget& budget) {
  if (rows() == 0) return {};  // CLP would crash.
  if (!lows_.empty()) {
    const std::vector<double> highs(lows_.size(), COIN_DBL_MAX);
    simplex_->addRows(static_cast<int>(lows_.size()), lows_.data(), highs.data(), starts_.data(),
                      columns_.data(), values_.data());
  }
  starts_ = {0};
  columns_.clear();
  values_.clear();
  lows_.clear();
  const BudgetWatcher watcher(budget);
  simplex_->passInEventHandler(&watcher);
  simplex_->dual();
  budget.check("solving a linear program");
  if (!simplex_->isProvenOptimal()) {
    simplex_->allSlackBasis(true);
    simplex_->primal();
    budget.check("solving a linear program");
  }
  if (!simplex_->isProvenOptimal()) return {};
  return {simplex_->getColSolution(), simplex_->getColSolution() + simplex_->numberColumns()};
}

}  // namespace fmdp::solver
