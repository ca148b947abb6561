#include "solver/numeric/cutting_planes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ir/error.hpp"
#include "solver/numeric/linear_program.hpp"

namespace fmdp::solver {
namespace {

// The program's last column is the level, which lies above every cut and is minimised.
std::vector<double> level_objective(std::size_t dimension) {
  std::vector<double> objective(dimension + 1);
  objective.back() = 1;
  return objective;
}

class BoxedCuts {
 public:
  BoxedCuts(const CutOracle& oracle, std::vector<double>& best)
      : oracle_(oracle), best_(best), program_(level_objective(best.size())) {}

  Minimum::Status run(double floor, const ir::Budget& budget) {
    const std::size_t dimension = best_.size();
    value_ = add_cuts(best_, -ir::Budget::unlimited);
    constexpr std::size_t least_rounds = 1000, rounds_per_column = 200;  // Only against cycling.
    for (std::size_t round = 0; round < least_rounds + rounds_per_column * dimension; ++round) {
      if (value_ < floor) return Minimum::Status::below_floor;
      for (std::size_t i = 0; i < dimension; ++i)
        program_.bound_column(i, best_[i] - radius_, best_[i] + radius_);
      std::vector<double> point = program_.solve(budget);
      if (point.empty()) return Minimum::Status::failed;
      const double level = point.back();
      point.pop_back();
      const double promised = value_ - level;
      if (promised <= tolerance * (1 + std::abs(value_))) {
        if (radius_ >= 1) return Minimum::Status::optimal;
        radius_ = 1;
        continue;
      }
      // Slack rows only slow the simplex method.
      constexpr std::size_t rows_per_column = 4, spare_rows = 100;
      const std::size_t kept = rows_per_column * dimension + spare_rows;
      if (program_.rows() > 2 * kept) program_.keep_tightest_rows(kept);
      const double value = add_cuts(point, level);
      move(std::move(point), value, promised);
    }
    return Minimum::Status::stalled;
  }

 private:
  static constexpr double tolerance = 5e-10;  // A little above CLP's own.

  // Returns the maximum at the point, or `level` if that is larger.
  double add_cuts(const std::vector<double>& point, double level) {
    double largest = level;
    for (Cut& cut : oracle_(point, level)) {
      largest =
          std::max(largest, std::inner_product(point.begin(), point.end(), cut.slope.begin(), cut.constant));
      for (double& coefficient : cut.slope) coefficient = -coefficient;
      cut.slope.push_back(1);
      program_.add_row(cut.slope, cut.constant);
    }
    return largest;
  }

  // The box grows after a full step that kept its promise, and shrinks after several that did harm.
  void move(std::vector<double> point, double value, double promised) {
    // Shares of the promise, and of the radius.
    constexpr double useful = 1e-4, good = 0.5, full_step = 0.99;
    constexpr double shrinking = 0.7, least_radius = 1e-3;  // Gently, as a small box makes slow progress.
    constexpr int patience = 4;                             // A failure adds cuts, which often mend it.
    const double kept = (value_ - value) / promised;
    if (kept < useful) {
      if (kept < -1 && ++failures_ % patience == 0) radius_ = std::max(radius_ * shrinking, least_radius);
      return;
    }
    double step = 0;
    for (std::size_t i = 0; i < point.size(); ++i) step = std::max(step, std::abs(point[i] - best_[i]));
    if (kept > good && step > full_step * radius_) radius_ *= 2;
    best_ = std::move(point);
    value_ = value;
    failures_ = 0;
  }

  const CutOracle& oracle_;
  std::vector<double>& best_;
  LinearProgram program_;
  double value_ = 0;
  double radius_ = 1;
  int failures_ = 0;
};

}  // namespace

Minimum minimise_by_cuts(const CutOracle& oracle, std::vector<double> start, double floor,
                         const ir::Budget& budget) {
  Minimum minimum{Minimum::Status::out_of_time, std::move(start)};
  try {
    minimum.status = BoxedCuts(oracle, minimum.point).run(floor, budget);
  } catch (const ir::Error&) {
    if (!budget.expired()) throw;
  }
  return minimum;
}

}  // namespace fmdp::solver
