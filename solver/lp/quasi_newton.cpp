#include "solver/lp/quasi_newton.hpp"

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

class SecantMemory {
 public:
  bool empty() const { return pairs_.empty(); }
  void clear() { pairs_.clear(); }

  void remember(const std::vector<double>& direction, double length, const Slope& before,
                const Slope& after) {
    constexpr std::size_t most_pairs = 8;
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
    if (pair.product > 1e-100) pairs_.push_back(std::move(pair));
  }

  // The gradient times the inverse of the estimated Hessian.
  void uphill(const Slope& slope, std::vector<double>& direction) {
    direction = slope.gradient;
    for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
      pair->share = wide_dot(pair->step, direction) / pair->product;
      wide_add(direction, pair->change, -pair->share);
    }
    double scale = 0.5;
    if (!pairs_.empty()) {
      const std::vector<double>& change = pairs_.back().change;
      double norm = 0;
      for (std::size_t i = 0; i < change.size(); ++i) norm += change[i] * change[i] / slope.curvature[i];
      scale = pairs_.back().product / norm;
    }
    for (std::size_t i = 0; i < direction.size(); ++i) direction[i] *= scale / slope.curvature[i];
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
};

}  // namespace

int descend(const SmoothFunction& function, std::vector<double>& point, int most_evaluations,
            double least_gain, const ir::Budget& budget) {
  constexpr std::size_t window = 10;
  Slope here;
  Slope there;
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
    if (!(promised > 1e-6 * least_gain) || !std::isfinite(promised)) {
      if (memory.empty()) break;
      memory.clear();
    } else {
      trial = point;
      wide_add(trial, direction, -length);
      function(trial, there);
      ++evaluations;
      const double gain = here.value - there.value;
      if (!(gain >= 1e-4 * promised)) {
        length *= std::isfinite(gain) ? std::clamp(0.5 * promised / (promised - gain), 0.05, 0.5) : 0.05;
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
