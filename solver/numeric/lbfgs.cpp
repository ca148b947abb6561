#include "solver/numeric/lbfgs.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>

#include "ir/vectorise.hpp"

namespace fmdp::solver {
namespace {

// Eight running sums, so that every instruction set adds in the same order.
FMDP_VECTORISED double wide_dot(const std::vector<double>& a, const std::vector<double>& b) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < a.size(); ++i) sums[0] += a[i] * b[i];
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

FMDP_VECTORISED void wide_add(std::vector<double>& target, const std::vector<double>& source, double scale) {
  for (std::size_t i = 0; i < target.size(); ++i) target[i] += scale * source[i];
}

// Gaussian elimination, done once for several right sides.
class BandSolver {
 public:
  void factorise(const BandMatrix& matrix) {
    factors_ = matrix;
    for (std::size_t i = 0; i < factors_.diagonal.size(); ++i) {
      constexpr double least_pivot = 1e-12;  // Relative. It keeps the factors positive under rounding.
      factors_.diagonal[i] = 1 / std::max(factors_.diagonal[i], least_pivot * matrix.diagonal[i]);
      if (i >= factors_.band.size()) continue;
      factors_.band[i] *= factors_.diagonal[i];
      factors_.diagonal[i + matrix.stride] -= factors_.band[i] * matrix.band[i];
    }
  }

  void solve(std::vector<double>& side, double scale) const {
    const auto& [inverses, band, stride] = factors_;
    for (std::size_t i = 0; i < band.size(); ++i) side[i + stride] -= band[i] * side[i];
    for (std::size_t i = 0; i < side.size(); ++i) side[i] *= scale * inverses[i];
    for (std::size_t i = band.size(); i-- > 0;) side[i] -= band[i] * side[i + stride];
  }

 private:
  BandMatrix factors_;
};

class SecantMemory {
 public:
  bool empty() const { return pairs_.empty(); }
  void clear() { pairs_.clear(); }

  void remember(const std::vector<double>& direction, double length, const Derivatives& before,
                const Derivatives& after) {
    constexpr std::size_t most_pairs = 8;  // Each costs four passes over the point.
    Pair pair;
    if (pairs_.size() == most_pairs) {
      pair = std::move(pairs_.front());
      pairs_.pop_front();
    }
    pair.step.assign(direction.size(), 0);
    wide_add(pair.step, direction, length);
    pair.change = after.gradient;
    wide_add(pair.change, before.gradient, -1);
    pair.product = wide_dot(pair.step, pair.change);
    constexpr double least_product = 1e-100;  // It is divided by.
    if (pair.product > least_product) pairs_.push_back(std::move(pair));
  }

  // The gradient times the inverse of the estimated Hessian.
  void uphill(const Derivatives& derivatives, std::vector<double>& direction) {
    direction = derivatives.gradient;
    for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
      pair->share = wide_dot(pair->step, direction) / pair->product;
      wide_add(direction, pair->change, -pair->share);
    }
    curvature_.factorise(derivatives.curvature);
    constexpr double first_scale = 0.2;  // Cautious, as the curvature is a rough guess.
    double scale = first_scale;
    if (!pairs_.empty()) {
      scratch_ = pairs_.back().change;
      curvature_.solve(scratch_, 1);
      scale = pairs_.back().product / wide_dot(scratch_, pairs_.back().change);
    }
    curvature_.solve(direction, scale);
    for (const Pair& pair : pairs_) {
      wide_add(direction, pair.step, pair.share - wide_dot(pair.change, direction) / pair.product);
    }
  }

 private:
  struct Pair {
    std::vector<double> step;
    std::vector<double> change;  // Of the gradient.
    double product = 0;
    double share = 0;
  };
  std::deque<Pair> pairs_;
  BandSolver curvature_;
  std::vector<double> scratch_;
};

}  // namespace

int minimise_by_lbfgs(const SmoothFunction& function, std::vector<double>& point, int most_evaluations,
                      double least_gain, const ir::Budget& budget) {
  constexpr std::size_t window = 10;  // One poor step does not end the descent.
  // Armijo's line search: a step must keep this share of its promise, or is shortened by a parabola.
  constexpr double armijo = 1e-4, shortest = 0.05, longest = 0.5;
  constexpr double hopeless = 1e-6;  // A promise of this share of the least gain is not worth an evaluation.
  Derivatives here;
  Derivatives there;
  function(point, here);
  std::vector<double> values{here.value};
  std::vector<double> direction;
  std::vector<double> trial;
  SecantMemory memory;
  memory.uphill(here, direction);
  double length = 1;
  int evaluations = 1;
  while (evaluations < most_evaluations && !budget.expired()) {
    const double promised = length * wide_dot(direction, here.gradient);
    if (!(promised > hopeless * least_gain) || !std::isfinite(promised)) {
      if (memory.empty()) break;
      memory.clear();
    } else {
      trial = point;
      wide_add(trial, direction, -length);
      function(trial, there);
      ++evaluations;
      const double gain = here.value - there.value;
      if (!(gain >= armijo * promised)) {
        length *=
            std::isfinite(gain) ? std::clamp(promised / 2 / (promised - gain), shortest, longest) : shortest;
        continue;
      }
      memory.remember(direction, -length, here, there);
      std::swap(point, trial);
      std::swap(here, there);
      values.push_back(here.value);
      if (values.size() > window && values[values.size() - 1 - window] - here.value < least_gain) break;
    }
    memory.uphill(here, direction);
    length = 1;
  }
  return evaluations;
}

}  // namespace fmdp::solver
