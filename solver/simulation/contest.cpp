#include "solver/simulation/contest.hpp"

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
                          const EpisodeWish& wish) {
  constexpr double most_unasked_seconds = 600;
  const double each = seconds_per_step(model, policy) * episode_length(model, run.tail_weight);
  if (std::isinf(run.budget.seconds_left()) && each * wish.fewest > most_unasked_seconds) return 0;
  return static_cast<std::size_t>(std::clamp<double>(wish.seconds / each, wish.fewest, wish.most));
}

Contest::Result Contest::enter(Solution newcomer, double seconds, double margin, const ir::Budget& budget) {
  // Apart from the episodes of `simulate` and of the certificate.
  constexpr std::size_t first_trial_episode = std::size_t{1} << 40U;
  constexpr std::size_t fewest_episodes = 32;
  SimulationOptions run{.seed = options_.seed,
                        .first_episode = first_trial_episode,
                        .threads = options_.threads,
                        .budget = budget,
                        .tail_weight = 1e-2};
  run.episodes = episode_count(model_, newcomer.policy, run, {seconds, fewest_episodes, 4000});
  std::vector<double> returns = simulate(model_, newcomer.policy, run).returns;

  std::vector<double> gains(std::min(returns.size(), returns_.size()));
  for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = returns[i] - returns_[i];
  Result result{.gain = estimate(gains)};
  if (returns.size() >= fewest_episodes) result.mean = estimate(returns).mean;
  if (margin > 0 && !empty() && returns.size() < fewest_episodes) return result;
  if (gains.size() >= 2) {
    result.leads =
        result.gain.mean > margin * result.gain.standard_error || (margin < 0 && result.gain.mean == 0);
  } else {
    result.leads = empty() || margin < 0 || returns.size() > returns_.size();
  }
  if (result.leads) {
    leader_ = std::move(newcomer);
    returns_ = std::move(returns);
  }
  return result;
}

}  // namespace fmdp::solver
