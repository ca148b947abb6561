// The certificate's lower side.
#include <algorithm>
#include <cmath>

#include "solver/certificate/certificate.hpp"
#include "solver/exact/exact.hpp"
#include "solver/limits.hpp"
#include "solver/objective.hpp"
#include "solver/simulation/contest.hpp"

namespace fmdp::solver {
namespace {

constexpr double allowed_risk = 0.01;
constexpr double tail_weight = 1e-4;
constexpr std::size_t fewest_episodes = 20;
constexpr std::size_t fewest_cheap_episodes = 1000;
constexpr std::size_t most_episodes = 200'000;

// Episodes that no method has seen.
constexpr std::size_t first_fresh_episode = std::size_t{1} << 48U;

bool is_deterministic(const ir::Model& model) {
  const auto is_random = [&](const ir::Draw& draw) { return model.pool.is_distribution(draw.distribution); };
  return std::ranges::none_of(model.initial, is_random) && std::ranges::none_of(model.transition, is_random);
}

// Maurer and Pontil (2009), theorem 4.
double bernstein_margin(const Estimate& sample, std::size_t count, double span, double risk) {
  const double log_term = std::log(2 / risk);
  return sample.standard_error * std::sqrt(2 * log_term) + 7 * span * log_term / (3.0 * (count - 1));
}

// Student's 99% quantile, by its expansion around the normal one (Abramowitz and Stegun 26.7.5).
double student_quantile(std::size_t count) {
  constexpr double z = 2.3263478740408408;
  const auto freedom = static_cast<double>(count - 1);
  return z + (z * z + 1) * z / (4 * freedom) + ((5 * z * z + 16) * z * z + 3) * z / (96 * freedom * freedom) +
         (((3 * z * z + 19) * z * z + 17) * z * z - 15) * z / (384 * freedom * freedom * freedom);
}

// Rare large losses make the plain t bound too hopeful, so it is widened by the skewness (Johnson 1978).
double student_margin(std::span<const double> returns, const Estimate& sample) {
  const auto count = static_cast<double>(returns.size());
  double cubes = 0;
  for (const double value : returns)
    cubes += std::pow((value - sample.mean) / sample.standard_error / count, 3);
  const double quantile = student_quantile(returns.size());
  return sample.standard_error * (quantile + std::max(0.0, -cubes) * (2 * quantile * quantile + 1) / 6);
}

// Equal returns give the t test nothing to go on. But a return that none of them had has at most this chance.
double unseen_chance(std::size_t count) {
  return -std::expm1(std::log(allowed_risk) / static_cast<double>(count));
}

// Every return lies within `possible`.
Certificate from_episodes(std::span<const double> returns, std::size_t planned, const ir::Range& possible) {
  Certificate certificate{
      .confidence = 1 - allowed_risk, .test = Certificate::Test::t, .episodes = returns.size()};
  const Estimate all = estimate(returns);
  if (!returns.empty()) certificate.mean = all.mean;
  if (returns.size() < fewest_episodes) return certificate;
  const double t_margin = all.standard_error > 0 ? student_margin(returns, all)
                                                 : unseen_chance(returns.size()) * (all.mean - possible.low);
  certificate.lower = all.mean - t_margin;

  // The clock may depend on the returns. So a run that it cuts falls back on one of a few counts fixed in
  // advance, which share a tenth of the risk.
  constexpr double fallback_counts = 20;
  std::size_t count = planned;
  while (count > returns.size()) count = count * 3 / 4;
  if (count < fewest_cheap_episodes) return certificate;
  const Estimate used = estimate(returns.first(count));
  const double margin = bernstein_margin(used, count, possible.high - possible.low,
                                         allowed_risk * (count == planned ? 0.9 : 0.1 / fallback_counts));
  // Where the range of rewards is far wider than what happens, that bound says little.
  const bool plenty = count >= 10 * fewest_cheap_episodes;
  const bool informative = margin <= (plenty ? 100 : 10) * t_margin + 0.05 * std::abs(all.mean);
  if (!informative) return certificate;
  return {used.mean - margin, {}, 1 - allowed_risk, Certificate::Test::bernstein, count, used.mean};
}

}  // namespace

Certificate bound_from_below(const ir::Model& model, const Policy& policy, const SolveOptions& options) {
  const bool stationary = !model.horizon || !(std::holds_alternative<GreedyPolicy>(policy) ||
                                              std::holds_alternative<TablePolicy>(policy));
  const auto* greedy = std::get_if<GreedyPolicy>(&policy);
  if (stationary && (greedy == nullptr || greedy->search_work == 0)) {
    const ExactLimits limits{exact_limits(options.budget).bytes, 3e8};
    if (const auto exact =
            within_limits([&] { return exact_return(model, policy, limits, options.budget.share(0.5)); })) {
      return {*exact};
    }
  }

  const SimulationOptions run{.budget = options.budget, .tail_weight = tail_weight};
  return bound_by_episodes(model, policy, episode_count(model, policy, run, {2, 100, most_episodes}),
                           options);
}

Certificate bound_by_episodes(const ir::Model& model, const Policy& policy, std::size_t episodes,
                              const SolveOptions& options) {
  const SimulationOptions run{is_deterministic(model) ? std::min<std::size_t>(episodes, 1) : episodes,
                              options.seed,
                              first_fresh_episode,
                              options.threads,
                              options.budget,
                              tail_weight};
  const int steps = episode_length(model, tail_weight);
  const std::vector<double> returns =
      within_limits([&] { return simulate(model, policy, run).returns; }).value_or(std::vector<double>());
  const ir::Range reward = reward_range(model);
  const double length = discounted_steps(model.discount, steps);
  Certificate certificate =
      from_episodes(returns, run.episodes, {reward.low * length, reward.high * length, false});
  if (is_deterministic(model) && !returns.empty()) certificate = {returns[0] - 1e-12 * std::abs(returns[0])};
  if (certificate.lower)
    certificate.lower =
        std::max(*certificate.lower, reward.low * length - 1e-12 * std::abs(reward.low * length));
  if (certificate.lower && !model.horizon) {
    *certificate.lower += reward.low * (discounted_steps(model.discount, HUGE_VAL) - length);
  }
  if (certificate.lower && !std::isfinite(*certificate.lower)) certificate.lower.reset();
  return certificate;
}

}  // namespace fmdp::solver
