#include "solver/simulation/trial.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/core/objective.hpp"

namespace fmdp::solver {

namespace {

double seconds_per_step(const ir::Model& model, const Policy& policy) {
  const auto nodes = static_cast<double>(model.pool.reachable(model.cpds_and_rewards()).size());
  // Rough nanoseconds for the step itself, to which each node adds one.
  constexpr double per_step = 20, per_variable = 5, nanosecond = 1e-9;
  const auto [fixed, per_node, per_action] = traits_of(policy).cost;
  return nanosecond * (per_step + fixed + (1 + per_node) * nodes + per_variable * model.state_count +
                       per_action * model.action_count);
}

}  // namespace

std::vector<int> typical_lengths(const ir::Model& model, const Policy& policy, const SimulationOptions& run) {
  constexpr std::size_t episodes = 4;
  constexpr double share = 0.2;
  std::vector<int> lengths;
  if (model.objective.is_total())
    lengths = simulate(model, policy,
                       {.episodes = episodes, .budget = run.budget.share(share), .cutoff = run.cutoff})
                  .lengths;
  return lengths.empty() ? std::vector{episode_length(model, run.cutoff)} : lengths;
}

double episode_seconds(const ir::Model& model, const Policy& policy, const SimulationOptions& run) {
  const std::vector<int> lengths = typical_lengths(model, policy, run);
  return seconds_per_step(model, policy) * std::reduce(lengths.begin(), lengths.end(), 0.0) /
         static_cast<double>(lengths.size());
}

std::size_t episode_count(const ir::Model& model, const Policy& policy, const SimulationOptions& run,
                          const SampleSize& size) {
  constexpr double most_unasked_seconds = 600;  // Longer than anyone waits unasked.
  const double each = episode_seconds(model, policy, run);
  if (std::isinf(run.budget.seconds_left()) && each * size.fewest > most_unasked_seconds) return 0;
  return size.episodes_at(each);
}

std::vector<double> play_trial(const ir::Model& model, const Policy& policy, double seconds,
                               const SolveOptions& options) {
  // Apart from the episodes of `simulate` and of the certificate.
  constexpr std::size_t first_trial_episode = std::size_t{1} << 40U;
  SimulationOptions run{.seed = options.seed,
                        .first_episode = first_trial_episode,
                        .threads = options.threads,
                        .budget = options.budget,
                        .cutoff = trial_cutoff};
  constexpr std::size_t most_episodes = 4000;  // More would only split hairs.
  run.episodes = episode_count(model, policy, run, {seconds, fewest_trial_episodes, most_episodes});
  return simulate(model, policy, run).returns;
}

}  // namespace fmdp::solver
