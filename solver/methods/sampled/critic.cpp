#include "solver/methods/sampled/critic.hpp"

#include <algorithm>

#include "solver/numeric/vectors.hpp"

namespace fmdp::solver {

Critic::Critic(const Workbench& bench) : bench_(&bench), weights_(bench.basis.size()), centre_(weights_) {
  const int horizon = bench.model.objective.horizon.value_or(0);
  counts_ = levels_ = std::vector<double>(horizon <= longest_rollout ? horizon + 1 : 1);
}

double Critic::value(std::span<const double> features, int steps_left) const {
  if (steps_left == 0 && bench_->model.objective.horizon) return 0;
  return levels_[stage(steps_left)] + fast_dot(features, weights_.data()) - at_centre_;
}

void Critic::record(const ir::State& state, int steps_left, const Lookahead& lookahead, double reward,
                    Episode& episode) const {
  episode.features.resize(episode.features.size() + weights_.size());
  const std::span<double> features = std::span(episode.features).last(weights_.size());
  bench_->basis.evaluate(state, features.data());
  const bool ends = lookahead.is_terminal();
  episode.steps.push_back({steps_left, reward, value(features, steps_left),
                           ends ? 0 : value(lookahead.expected_features(), steps_left - 1)});
}

std::vector<double> Critic::advantages(const Episode& episode, double lambda) const {
  const double discount = bench_->myopic.discount;
  std::vector<double> all(episode.steps.size());
  double later = 0;
  for (std::size_t t = all.size(); t-- > 0;) {
    const Step& step = episode.steps[t];
    later = all[t] = step.reward + discount * step.next_value - step.value + discount * lambda * later;
  }
  return all;
}

// Normalised least mean squares, which needs no scale.
void Critic::fit(const Episode& episode) {
  constexpr double examples_per_episode = 16;  // Neighbouring steps say much the same.
  constexpr double target_lambda = 0.95;       // High, as bootstrapping from a linear fit misleads.
  constexpr double centring_examples = 2000;   // Then the centre stays put.
  // Each remembers some dozens of episodes, which one level gets all the steps of.
  constexpr double weight_rate = 0.05, level_rate = 0.02, one_level_rate = 0.08;
  const double least_rate =
      levels_.size() > 1 ? level_rate : one_level_rate / static_cast<double>(episode.steps.size());
  const std::vector<double> errors = advantages(episode, target_lambda);
  const std::size_t size = weights_.size();
  const std::size_t stride = 1 + static_cast<std::size_t>(errors.size() / examples_per_episode);
  std::vector<double> offsets(size);
  for (std::size_t t = 0; t < errors.size(); ++t) {
    const Step& step = episode.steps[t];
    const auto features = std::span(episode.features).subspan(t * size, size);
    const double error = step.value + errors[t] - value(features, step.steps_left);
    const std::size_t at = stage(step.steps_left);
    levels_[at] += error * std::max(least_rate, 1 / ++counts_[at]);
    if ((errors.size() - 1 - t) % stride != 0) continue;
    std::ranges::copy(features, offsets.begin());
    add_multiple(offsets.data(), -1, centre_);
    if (++examples_ < centring_examples) add_multiple(centre_.data(), 1 / examples_, offsets);
    const double length = fast_dot(offsets, offsets.data());
    if (counts_[at] > 1) add_multiple(weights_.data(), weight_rate * error / (1 + length), offsets);
    at_centre_ = fast_dot(centre_, weights_.data());
  }
}

}  // namespace fmdp::solver
