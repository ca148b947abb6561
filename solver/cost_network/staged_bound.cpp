#include "solver/cost_network/staged_bound.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/basis/width.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

// Smoothing adds at most the temperature times this.
double log_assignments(const EliminationTree& tree) {
  double sum = 1;
  for (const EliminationTree::Node& node : tree.nodes()) {
    sum += std::log(static_cast<double>(node.entries) / static_cast<double>(node.message_entries));
  }
  return sum;
}

// The minimum moves nearly in proportion to the temperature, so its last move predicts the next.
void extrapolate(const SmoothFunction& function, std::vector<double> older, double ratio,
                 std::vector<double>& point) {
  for (std::size_t i = 0; i < point.size(); ++i) older[i] = point[i] + ratio * (point[i] - older[i]);
  Derivatives predicted;
  Derivatives unmoved;
  function(older, predicted);
  function(point, unmoved);
  if (predicted.value < unmoved.value) point = std::move(older);
}

}  // namespace

std::vector<Stage> plan_stages(const ir::Objective& objective, std::size_t most_stages) {
  const auto [discount, horizon, is_average] = objective;
  if (is_average) return {{1, 0, 0}};
  std::size_t count = most_stages;
  if (horizon) count = std::min<std::size_t>(*horizon, std::max<std::size_t>(most_stages, 2));
  const bool shares = !horizon || count < static_cast<std::size_t>(*horizon);
  constexpr std::size_t early_per_late = 2;  // Stages. The start counts for more than the end.
  const std::size_t shared = horizon ? early_per_late * (count - 1) / (early_per_late + 1) : count - 1;
  std::vector<Stage> stages;
  double step = 0;
  std::size_t function = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const bool repeats = shares && i == shared;
    const double steps = !repeats  ? 1
                         : horizon ? *horizon - static_cast<double>(count - 1)
                                   : ir::Budget::unlimited;
    stages.push_back({std::pow(discount, step) * objective.discounted_steps(steps), function,
                      repeats ? function : function + 1});
    function += repeats ? 0 : 1;
    step += steps;
  }
  if (horizon && count > 0) stages.back().next.reset();
  return stages;
}

StagedBound::StagedBound(const BellmanNetwork& network, const ir::Objective& objective,
                         std::size_t most_stages, const Coefficients& start_means)
    : network_(network),
      stages_(plan_stages(objective, most_stages)),
      discount_(objective.discount),
      start_means_(start_means.begin() + first_function, start_means.end()),
      multipliers_start_(value_functions() * network.functions()) {
  if (objective.is_average) std::ranges::fill(start_means_, 0);
  for (const Stage& stage : stages_) total_steps_ += stage.steps;
}

double StagedBound::evaluation_work() const {
  const double batches = std::ceil(static_cast<double>(stages_.size()) / SoftNetwork::lanes);
  constexpr double passes = 5;  // Of L-BFGS over the point.
  return batches * network_.size() + passes * static_cast<double>(dimension());
}

template <class Visit>
void StagedBound::each_link(std::size_t stage, Visit visit) const {
  const std::size_t functions = network_.functions();
  const std::optional<std::size_t> next = stages_[stage].next;
  for (std::size_t i = 0; i < functions; ++i) {
    const std::size_t current = stages_[stage].current * functions + i;
    if (next) visit(Link{i, *next * functions + i, discount_});
    if (next && *next != stages_[stage].current) {
      visit(Link{functions + i, current + functions, discount_, current});
    } else {
      visit(Link{functions + i, current, next ? discount_ - 1 : -1});
    }
  }
  const std::size_t first = multipliers_start_ + stage * network_.multipliers();
  for (std::size_t i = 0; i < network_.multipliers(); ++i) visit(Link{2 * functions + i, first + i});
}

void StagedBound::Link::add_to(Derivatives& derivatives, double gradient, double curvature) const {
  derivatives.gradient[position] += factor * gradient;
  derivatives.curvature.diagonal[position] += factor * factor * curvature;
  if (!less) return;
  derivatives.gradient[*less] -= gradient;
  derivatives.curvature.diagonal[*less] += curvature;
  derivatives.curvature.band[*less] -= factor * curvature;
}

std::vector<double> StagedBound::parameters(const Point& point, std::size_t stage) const {
  std::vector<double> values(network_.parameters());
  each_link(stage, [&](const Link& link) { values[link.parameter] = link.value(point); });
  return values;
}

double StagedBound::prove(const Point& point, const ir::Budget& budget) const {
  // The first stage's allowance also covers the value at the start.
  double bound = dot(start_means_, point);
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
    budget.check("proving an upper bound");
    const std::vector<double> values = parameters(point, stage);
    bound += stages_[stage].steps * (network_.at(values).total() + network_.rounding(values));
  }
  return network_.scale() * bound + total_steps_ * network_.offset();
}

void StagedBound::smooth(SoftNetwork& soft, const Point& point, double temperature,
                         Derivatives& derivatives) const {
  // What has no variance here may have much a small step away.
  constexpr double least_variance = 0.03, least_curvature = 1e-100;
  derivatives.value = dot(start_means_, point);
  derivatives.gradient = start_means_;
  derivatives.gradient.resize(dimension());
  derivatives.curvature.diagonal.assign(dimension(), least_curvature);
  derivatives.curvature.band.assign(multipliers_start_ - network_.functions(), 0);
  derivatives.curvature.stride = network_.functions();
  std::vector<SoftNetwork::Moments> moments;
  for (std::size_t first = 0; first < stages_.size(); first += SoftNetwork::lanes) {
    const std::size_t count = std::min(SoftNetwork::lanes, stages_.size() - first);
    std::vector<SoftNetwork::Lanes> values(network_.parameters());
    for (std::size_t l = 0; l < count; ++l) {
      each_link(first + l, [&](const Link& link) { values[link.parameter].lane[l] = link.value(point); });
    }
    const auto maxima = soft.evaluate(std::move(values), temperature, moments);
    for (std::size_t l = 0; l < count; ++l) {
      const double steps = stages_[first + l].steps;
      const double stiffness = steps / temperature;
      derivatives.value += steps * maxima[l];
      each_link(first + l, [&](const Link& link) {
        const double mean = moments[link.parameter].mean.lane[l];
        const double variance = std::abs(moments[link.parameter].square.lane[l] - mean * mean);
        link.add_to(derivatives, steps * mean, stiffness * (variance + least_variance));
      });
    }
  }
}

std::optional<double> StagedBound::tighten(Point& point, double heat, int most_evaluations,
                                           const ir::Budget& budget) const {
  constexpr double cold = 4e-4;    // Smoothing then adds too little to matter.
  constexpr double cooling = 0.4;  // Slow enough for each round to start near its minimum.
  const int rounds = 1 + static_cast<int>(std::log(cold / heat) / std::log(cooling));
  double temperature = heat * std::max(network_.spread(), 1.0) / log_assignments(network_.tree());
  std::optional<double> best;
  Point current = point;
  Point hotter = point;
  try {
    SoftNetwork soft(network_, budget);
    const SmoothFunction function = [&](const Point& at, Derivatives& derivatives) {
      smooth(soft, at, temperature, derivatives);
    };
    for (int round = 0; round < rounds && most_evaluations > 0; ++round, temperature *= cooling) {
      Point older = std::exchange(hotter, current);
      if (round > 1) extrapolate(function, std::move(older), cooling, current);
      constexpr double haste = 1.7;  // The early rounds have the furthest to go.
      const double share = haste / (rounds - round + 1);
      constexpr double least_gain = 1e-3;  // In temperatures per step: far less than smoothing adds.
      most_evaluations -= minimise_by_lbfgs(function, current, static_cast<int>(share * most_evaluations) + 2,
                                            least_gain * temperature * total_steps_, budget.share(share));

      const double bound = prove(current, budget);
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
