#include "solver/simulation/simulate.hpp"

#include <algorithm>
#include <atomic>
#include <cfloat>
#include <cmath>
#include <numeric>

#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/core/parallel.hpp"
#include "solver/simulation/episode_player.hpp"

namespace fmdp::solver {
namespace {

// Slow policies play few episodes at a time, so that a time limit wastes few. No result depends on it.
void play_share(EpisodePlayer& player, const SimulationOptions& options, std::size_t workers,
                std::atomic<std::size_t>& next) {
  const std::size_t episodes = options.episodes;
  const std::size_t widest =
      std::min(options.trace ? 1 : EpisodeBatch::lanes, workers == 1 ? episodes : episodes / workers / 2 + 1);
  for (std::size_t width = 1;;) {
    const std::size_t first = next.fetch_add(width);
    if (first >= episodes) return;
    const std::size_t count = std::min(width, episodes - first);
    const double before = player.decision_seconds();
    if (!player.play(first, count)) return;
    const double per_episode = (player.decision_seconds() - before) / static_cast<double>(count);
    constexpr double most_seconds = 0.1, most_share = 0.05;  // That a batch may take, and so waste.
    const double allowed = std::min(most_seconds, most_share * options.budget.seconds_left());
    width = static_cast<std::size_t>(std::clamp<double>(allowed / (per_episode + DBL_EPSILON), 1, widest));
  }
}

}  // namespace

ir::Scope named_draws(const ir::Model& model) {
  ir::Scope named;
  for (std::size_t i = 2 * model.state_count + model.action_count; i < model.variables.size(); ++i) {
    if (!model.variables[i].name.starts_with(ir::unnamed_draw)) named.push_back(ir::var_id(i));
  }
  return named;
}

double unseen_loss(const ir::Model& model, const Estimate& sample, std::size_t episodes, double cutoff,
                   double upper) {
  constexpr std::size_t fewest_episodes = 20;  // With fewer, the standard error is itself in doubt.

  constexpr double rounding = 1e-9, tail_ratio = 3;  // The tail may cost more per step than the rest.
  const double cut_off = (model.objective.horizon ? rounding : tail_ratio * cutoff) * std::abs(sample.mean);
  const double excess = sample.mean - upper;
  return episodes >= fewest_episodes && excess > errors_beyond_doubt * sample.standard_error + cut_off
             ? excess
             : 0;
}

Simulation simulate(const ir::Model& model, const Policy& policy, const SimulationOptions& options) {
  const double start = options.budget.seconds_spent();
  Simulation result;
  result.steps = episode_length(model, options.cutoff);
  const std::size_t measures = options.takes_measures ? model.measures.size() : 0;
  options.budget.require_memory(sizeof(double) * static_cast<double>(options.episodes * (2 + measures)),
                                "the returns of that many episodes");
  const std::vector<double> unknown(options.episodes, NAN);
  EpisodeRecords records{
      unknown, std::vector<int>(unknown.size()), std::vector<char>(unknown.size()), {measures, unknown}};

  const std::size_t workers = std::min(options.trace ? 1 : worker_count(options.threads), options.episodes);
  std::vector<double> decision_seconds(workers);
  std::vector<double> decisions(workers);
  std::atomic<std::size_t> next = 0;
  parallel_for(options.threads, workers, [&](std::size_t share, std::size_t) {
    std::optional<EpisodePlayer> player;
    try {
      options.budget.check("simulating");
      play_share(player.emplace(model, policy, options, records), options, workers, next);
    } catch (const ir::Error& error) {
      next = options.episodes;
      if (!is_limit(error) || !options.budget.expired()) throw;
    }
    if (!player) return;
    decision_seconds[share] = player->decision_seconds();
    decisions[share] = player->decisions();
  });

  const auto finished =
      std::ranges::find_if(records.returns, [](double r) { return std::isnan(r); }) - records.returns.begin();
  result.returns.assign(records.returns.begin(), records.returns.begin() + finished);
  result.lengths.assign(records.steps.begin(), records.steps.begin() + finished);
  result.capped = std::count(records.is_capped.begin(), records.is_capped.begin() + finished, 1);
  result.measures = std::move(records.measures);
  for (std::vector<double>& averages : result.measures) averages.resize(finished);
  const Estimate summary = estimate(result.returns);
  result.mean = summary.mean;
  result.standard_error = summary.standard_error;
  result.decision_seconds = std::reduce(decision_seconds.begin(), decision_seconds.end()) /
                            std::max(1.0, std::reduce(decisions.begin(), decisions.end()));
  result.seconds = options.budget.seconds_spent() - start;
  return result;
}

}  // namespace fmdp::solver
