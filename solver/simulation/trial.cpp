#include "solver/simulation/trial.hpp"

#include <algorithm>
#include <cmath>

namespace fmdp::solver {

namespace {

double seconds_per_step(const ir::Model& model, const Policy& policy) {
  std::vector<ir::ExprId> roots;
  for (const ir::Draw& draw : model.transition) roots.push_back(draw.distribution);
  for (const ir::Term& reward : model.rewards) roots.push_back(reward.expr);
  const auto nodes = static_cast<double>(model.pool.reachable(roots).size());
  double nanoseconds = 20 + nodes + 5.0 * model.state_count;
  if (std::holds_alternative<CoordinatedPolicy>(policy)) nanoseconds += 300.0 * model.action_count;
  if (const auto* greedy = std::get_if<GreedyPolicy>(&policy)) {
    const double decision = 4 * nodes + 200.0 * model.action_count + 10.0 * greedy->features.size();
    nanoseconds += decision * (1 + 2.0 * greedy->search_work);
  }
  return 1e-9 * nanoseconds;
}

}  // namespace

std::size_t episode_count(const ir::Model& model, const Policy& policy, const SimulationOptions& run,
                          const SampleSize& size) {
  constexpr double most_unasked_seconds = 600;
  const double each = seconds_per_step(model, policy) * episode_length(model, run.cutoff);
  if (std::isinf(run.budget.seconds_left()) && each * size.fewest > most_unasked_seconds) return 0;
  return static_cast<std::size_t>(std::clamp<double>(size.seconds / each, size.fewest, size.most));
}

std::vector<double> play_trial(const ir::Model& model, const Policy& policy, double seconds,
                               const SolveOptions& options, const ir::Budget& budget) {
  // Apart from the episodes of `simulate` and of the certificate.
  constexpr std::size_t first_trial_episode = std::size_t{1} << 40U;
  SimulationOptions run{.seed = options.seed,
                        .first_episode = first_trial_episode,
                        .threads = options.threads,
                        .budget = budget,
                        .cutoff = trial_cutoff};
  run.episodes = episode_count(model, policy, run, {seconds, fewest_trial_episodes, 4000});
  return simulate(model, policy, run).returns;
}

Estimate paired_gain(std::span<const double> returns, std::span<const double> other) {
  std::vector<double> gains(std::min(returns.size(), other.size()));
  for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = returns[i] - other[i];
  return estimate(gains);
}

bool wins_trial(std::span<const double> newcomer, std::span<const double> leader, double margin,
                double handicap) {
  if (margin > 0 && newcomer.size() < fewest_trial_episodes) return false;
  if (std::min(newcomer.size(), leader.size()) < 2) return margin < 0 || newcomer.size() > leader.size();
  const Estimate gain = paired_gain(newcomer, leader);
  return gain.mean - handicap > margin * gain.standard_error || (margin < 0 && gain.mean == handicap);
}

Contest::Result Contest::enter(Solution newcomer, double seconds, double margin, const ir::Budget& budget) {
  std::vector<double> returns = play_trial(model_, newcomer.policy, seconds, options_, budget);
  Result result{.leads = empty() || wins_trial(returns, returns_, margin),
                .gain = paired_gain(returns, returns_)};
  if (returns.size() >= fewest_trial_episodes) result.mean = estimate(returns).mean;
  if (result.leads) {
    leader_ = std::move(newcomer);
    returns_ = std::move(returns);
  }
  return result;
}

}  // namespace fmdp::solver
