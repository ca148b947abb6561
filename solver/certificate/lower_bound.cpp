// The certificate's lower side.
#include <algorithm>
#include <cmath>

#include "solver/certificate/certificate.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods/exact/exact.hpp"
#include "solver/numeric/betting.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {
namespace {

constexpr double allowed_risk = 0.01;
constexpr std::size_t most_episodes = 200'000;
// Episodes that no method has seen.
constexpr std::size_t first_fresh_episode = std::size_t{1} << 48U;

bool is_deterministic(const ir::Model& model, const Policy& policy) {
  const auto is_random = [&](const ir::Draw& draw) { return model.pool.is_distribution(draw.distribution); };
  return std::ranges::none_of(model.initial, is_random) &&
         std::ranges::none_of(model.transition, is_random) && !std::holds_alternative<RandomPolicy>(policy);
}

// Whether its action depends on the state alone, and is cheap enough to ask for in every state.
bool can_evaluate_exactly(const ir::Model& model, const Policy& policy) {
  if (const auto* greedy = std::get_if<GreedyPolicy>(&policy))
    return !model.horizon && greedy->search_work == 0;
  if (std::holds_alternative<TablePolicy>(policy)) return !model.horizon;
  return !std::holds_alternative<RandomPolicy>(policy);
}

// The test gives up about 5 / episodes of the way to the worst return, so slow episodes get more time.
std::size_t certificate_episodes(const ir::Model& model, const Policy& policy, const ir::Budget& budget) {
  const SimulationOptions run{.budget = budget, .cutoff = certificate_cutoff};
  return std::max(episode_count(model, policy, run, {2, 100, most_episodes}),
                  episode_count(model, policy, run, {6, 100, 2000}));
}

}  // namespace

Certificate bound_from_below(const ir::Model& model, const Policy& policy, const SolveOptions& options) {
  std::optional<Certificate> proved;
  if (can_evaluate_exactly(model, policy)) {
    const ExactLimits limits{exact_limits(options.budget).bytes, 3e8};
    proved = within_limits([&] { return exact_return(model, policy, limits, options.budget.share(0.5)); });
    if (proved && proved->test == Certificate::Test::exact) return *proved;
  }
  Certificate certificate =
      bound_by_episodes(model, policy, certificate_episodes(model, policy, options.budget), options);
  if (proved) certificate.admit(*proved);
  return certificate;
}

Certificate bound_by_episodes(const ir::Model& model, const Policy& policy, std::size_t episodes,
                              const SolveOptions& options) {
  const bool deterministic = is_deterministic(model, policy);
  const SimulationOptions run{deterministic ? std::min<std::size_t>(episodes, 1) : episodes,
                              options.seed,
                              first_fresh_episode,
                              options.threads,
                              options.budget,
                              certificate_cutoff};
  const Simulation sample =
      within_limits([&] { return simulate(model, policy, run); }).value_or(Simulation());
  Certificate certificate{.confidence = 1 - allowed_risk, .test = Certificate::Test::betting};
  if (sample.returns.empty()) return certificate;

  const double least_reward = tight_reward_range(model).low;
  const double length = discounted_steps(model.discount, sample.steps);
  // An episode that was cut off may earn the least reward from then on.
  double lower = model.horizon ? 0 : least_reward * (discounted_steps(model) - length);
  if (deterministic) {
    certificate = {};
    lower += sample.mean - 1e-12 * std::abs(sample.mean);
  } else {
    certificate.episodes = sample.returns.size();
    certificate.mean = sample.mean;
    if (sample.returns.size() > 1) certificate.standard_error = sample.standard_error;
    const double worst = least_reward * length - 1e-12 * std::abs(least_reward * length);
    lower +=
        std::isfinite(worst) ? betting_lower_bound(sample.returns, worst, run.episodes, allowed_risk) : worst;
  }
  if (std::isfinite(lower)) certificate.lower = lower;
  return certificate;
}

}  // namespace fmdp::solver
