// The interior-point method for a TreeProgram.
#include "solver/numeric/tree_program.hpp"

#include <algorithm>
#include <cmath>

#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

class InteriorPoint {
 public:
  using Vector = std::vector<double>;

  InteriorPoint(const TreeProgram& program, TreeCholesky& cholesky, Vector& point)
      : program_(program),
        cholesky_(cholesky),
        point_(point),
        slacks_(times(point)),
        prices_(slacks_.size()) {
    for (std::size_t row = 0; row < slacks_.size(); ++row) slacks_[row] -= program.lows[row];
    for (const TreeProgram::Block& block : program.blocks) {
      const auto rows = static_cast<double>(block.end_row - block.first_row);
      std::fill(prices_.begin() + block.first_row, prices_.begin() + block.end_row, 1 / rows);
    }
  }

  Minimum::Status run(double floor, const ir::Budget& budget) {
    constexpr int most_steps = 150;  // It converges in a few dozen, or not at all.
    // Rounding may stop the method between the two.
    constexpr double wanted_error = 1e-10;
    constexpr double accepted_error = 1e-8;
    constexpr double dual_share = 1e-2;  // Only the point is used, so its dual may be less exact.
    constexpr double stalling = 0.5;     // A healthy step cuts the error by far more.
    double least_error = ir::Budget::unlimited;
    for (int steps = 0; steps < most_steps; ++steps) {
      const double objective = dot(program_.objective, point_);
      if (objective < floor) return Minimum::Status::below_floor;
      const double error =
          std::max(dot(slacks_, prices_) / (1 + std::abs(objective)), dual_share * infeasibility());
      if (error < wanted_error || (least_error < accepted_error && error > stalling * least_error)) {
        return Minimum::Status::optimal;
      }
      least_error = std::min(least_error, error);
      Vector ratios(slacks_.size());
      for (std::size_t row = 0; row < ratios.size(); ++row) ratios[row] = prices_[row] / slacks_[row];
      if (!cholesky_.factorise(ratios, budget)) return Minimum::Status::out_of_time;
      if (!step()) break;
    }
    return least_error < accepted_error ? Minimum::Status::optimal : Minimum::Status::stalled;
  }

 private:
  struct Direction {
    Vector point;
    Vector slacks;
    Vector prices;
  };

  static void advance(Vector& values, const Vector& direction, double length) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += length * direction[i];
  }

  // A step of at most 1 that covers at most `share` of the way to the nearest 0.
  static double step_length(const Vector& values, const Vector& direction, double share) {
    double length = 1 / share;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] + length * direction[i] < 0) length = -values[i] / direction[i];
    }
    return share * length;
  }

  Vector times(const Vector& point) const {
    Vector result(program_.lows.size());
    for (std::size_t row = 0; row < result.size(); ++row) {
      double sum = 0;
      for (std::size_t i = program_.starts[row]; i < program_.starts[row + 1]; ++i) {
        sum += program_.values[i] * point[program_.columns[i]];
      }
      result[row] = sum;
    }
    return result;
  }

  // By how much the rows, at these prices, exceed the objective.
  Vector excess(const Vector& prices) const {
    Vector result(point_.size());
    advance(result, program_.objective, -1);
    for (std::size_t row = 0; row < prices.size(); ++row) {
      for (std::size_t i = program_.starts[row]; i < program_.starts[row + 1]; ++i) {
        result[program_.columns[i]] += program_.values[i] * prices[row];
      }
    }
    return result;
  }

  double infeasibility() const {
    double largest = 0;
    for (const double entry : excess(prices_)) largest = std::max(largest, std::abs(entry));
    return largest;
  }

  // Newton's step towards the point where each slack times its price is its target.
  Direction toward(Vector targets) const {
    for (std::size_t row = 0; row < targets.size(); ++row) targets[row] /= slacks_[row];
    Direction direction{excess(targets), {}, std::move(targets)};
    cholesky_.solve(direction.point);
    direction.slacks = times(direction.point);
    for (std::size_t row = 0; row < slacks_.size(); ++row) {
      direction.prices[row] -= prices_[row] * (1 + direction.slacks[row] / slacks_[row]);
    }
    return direction;
  }

  bool step() {
    const std::size_t rows = slacks_.size();
    const Direction guess = toward(Vector(rows));
    const double primal = step_length(slacks_, guess.slacks, 1);
    const double dual = step_length(prices_, guess.prices, 1);
    double guessed_gap = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      guessed_gap += (slacks_[row] + primal * guess.slacks[row]) * (prices_[row] + dual * guess.prices[row]);
    }
    const double gap = dot(slacks_, prices_);
    constexpr int centring_power = 3;  // Mehrotra's choice.
    Vector targets(
        rows, std::pow(std::min(1.0, guessed_gap / gap), centring_power) * gap / static_cast<double>(rows));
    // A guess that is blocked at once says little about the curvature.
    constexpr double trust_per_length = 10;
    const double trust = std::min(1.0, trust_per_length * std::min(primal, dual));
    for (std::size_t row = 0; row < rows; ++row)
      targets[row] -= trust * guess.slacks[row] * guess.prices[row];
    const Direction direction = toward(std::move(targets));
    if (!std::isfinite(dot(direction.slacks, direction.prices))) return false;
    constexpr double share = 0.995;  // Stays strictly inside.
    const double length = step_length(slacks_, direction.slacks, share);
    advance(point_, direction.point, length);
    advance(slacks_, direction.slacks, length);
    advance(prices_, direction.prices, step_length(prices_, direction.prices, share));
    return true;
  }

  const TreeProgram& program_;
  TreeCholesky& cholesky_;
  Vector& point_;
  Vector slacks_;
  Vector prices_;  // The dual solution.
};

}  // namespace

Minimum minimise_from_interior(const TreeProgram& program, TreeCholesky& cholesky, std::vector<double> start,
                               double floor, const ir::Budget& budget) {
  Minimum minimum{Minimum::Status::stalled, std::move(start)};
  minimum.status = InteriorPoint(program, cholesky, minimum.point).run(floor, budget);
  return minimum;
}

}  // namespace fmdp::solver
