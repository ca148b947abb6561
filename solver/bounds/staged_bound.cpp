#include "solver/bounds/staged_bound.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "solver/factored/width.hpp"

namespace fmdp::solver {
namespace {

// Σ γ^t for t from `first`, over `count` steps, without cancellation when γ is near 1.
double geometric_sum(double discount, double first, double count) {
  if (discount == 1) return count;
  return std::pow(discount, first) * -std::expm1(count * std::log(discount)) / (1 - discount);
}

}  // namespace

std::vector<Stage> plan_stages(double discount, std::optional<int> horizon, std::size_t most_stages) {
  std::size_t count = most_stages;
  if (horizon) count = std::min<std::size_t>(*horizon, std::max<std::size_t>(most_stages, 2));
  const bool shares = !horizon || count < static_cast<std::size_t>(*horizon);
  const std::size_t shared = horizon ? 2 * (count - 1) / 3 : count - 1;
  std::vector<Stage> stages;
  double step = 0;
  std::size_t function = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const bool repeats = shares && i == shared;
    const double steps = !repeats  ? 1
                         : horizon ? *horizon - static_cast<double>(count - 1)
                                   : ir::Budget::unlimited;
    stages.push_back({geometric_sum(discount, step, steps), function, repeats ? function : function + 1});
    function += repeats ? 0 : 1;
    step += steps;
  }
  if (horizon && count > 0) stages.back().next.reset();
  return stages;
}

StagedBound::StagedBound(const GapNetwork& network, std::vector<Stage> stages, double discount,
                         const Coefficients& start_means)
    : network_(network),
      stages_(std::move(stages)),
      discount_(discount),
      start_means_(start_means.begin() + first_function, start_means.end()),
      multipliers_start_((stages_.back().current + 1) * network.functions()) {
  for (const Stage& stage : stages_) total_weight_ += stage.weight;
}

double StagedBound::evaluation_work() const {
  const double batches = std::ceil(static_cast<double>(stages_.size()) / SoftNetwork::lanes);
  return batches * network_.size() + 5 * static_cast<double>(dimension());
}

template <class Visit>
void StagedBound::link(std::size_t stage, Visit visit) const {
  const std::size_t functions = network_.functions();
  if (const std::optional<std::size_t> next = stages_[stage].next) {
    for (std::size_t i = 0; i < functions; ++i) visit(i, *next * functions + i, discount_);
  }
  for (std::size_t i = 0; i < functions; ++i)
    visit(functions + i, stages_[stage].current * functions + i, 1.0);
  const std::size_t first = multipliers_start_ + stage * network_.multipliers();
  for (std::size_t i = 0; i < network_.multipliers(); ++i) visit(2 * functions + i, first + i, 1.0);
}

std::vector<double> StagedBound::parameters(const Point& point, std::size_t stage) const {
  std::vector<double> values(network_.parameters());
  link(stage,
       [&](std::size_t parameter, std::size_t at, double factor) { values[parameter] = factor * point[at]; });
  return values;
}

double StagedBound::prove(const Point& point, const ir::Budget& budget) const {
  // The first stage's allowance also covers the value at the start.
  double bound = dot(start_means_, point);
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
    budget.check("proving an upper bound");
    const std::vector<double> values = parameters(point, stage);
    bound += stages_[stage].weight * (network_.at(values).total() + network_.rounding(values));
  }
  return network_.scale() * bound + total_weight_ * network_.offset();
}

void StagedBound::smooth(SoftNetwork& soft, const Point& point, double temperature, Slope& slope) const {
  constexpr double least_variance = 1e-3;
  slope.value = dot(start_means_, point);
  slope.gradient = start_means_;
  slope.gradient.resize(dimension());
  slope.curvature.assign(dimension(), 1e-100);
  std::vector<SoftNetwork::Moments> moments;
  for (std::size_t first = 0; first < stages_.size(); first += SoftNetwork::lanes) {
    const std::size_t count = std::min(SoftNetwork::lanes, stages_.size() - first);
    std::vector<SoftNetwork::Lanes> values(network_.parameters());
    for (std::size_t l = 0; l < count; ++l) {
      link(first + l, [&](std::size_t parameter, std::size_t at, double factor) {
        values[parameter].lane[l] = factor * point[at];
      });
    }
    const SoftNetwork::Lanes maxima = soft.evaluate(std::move(values), temperature, moments);
    for (std::size_t l = 0; l < count; ++l) {
      const double weight = stages_[first + l].weight;
      const double stiffness = weight / temperature;
      slope.value += weight * maxima.lane[l];
      link(first + l, [&](std::size_t parameter, std::size_t at, double factor) {
        const double mean = moments[parameter].mean.lane[l];
        slope.gradient[at] += weight * factor * mean;
        slope.curvature[at] +=
            stiffness * (std::abs(moments[parameter].square.lane[l] - mean * mean) + least_variance);
      });
    }
  }
}

std::optional<double> StagedBound::tighten(Point& point, int most_evaluations,
                                           const ir::Budget& budget) const {
  constexpr int rounds = 9;
  constexpr double cooling = 0.5;
  std::optional<double> best;
  Point current = point;
  try {
    SoftNetwork soft(network_, budget);
    double temperature = 0.5;
    for (int round = 0; round < rounds && most_evaluations > 0; ++round, temperature *= cooling) {
      const int rounds_left = rounds - round;
      const SmoothFunction function = [&](const Point& at, Slope& slope) {
        smooth(soft, at, temperature, slope);
      };
      int n = descend(function, current, most_evaluations / rounds_left + 2,
                      1e-3 * temperature * total_weight_, budget.share(0.9 / rounds_left));
      most_evaluations -= n;
      const double bound = prove(current, budget);
      if (getenv("DBG"))
        fprintf(stderr, "  T %g evals %d bound %g at %.2f\n", temperature, n, bound, budget.seconds_spent());
      if (!std::isfinite(bound) || (best && *best <= bound)) continue;
      best = bound;
      point = current;
    }
  } catch (const ir::Error& error) {
    if (!is_limit(error)) throw;
  }
  return best;
}

}  // namespace fmdp::solver
