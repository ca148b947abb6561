#include "solver/methods/sampled/steady_trial.hpp"

#include "solver/agents/mcts.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/core/parallel.hpp"
#include "solver/methods/sampled/tangent.hpp"
#include "solver/numeric/statistics.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {
namespace {

struct TrialEpisode {
  double total = 0;
  std::array<double, 2> luck{};  // By the policy's own values and by the critic's. Each has a mean of 0.
  double work = 0;
  Critic::Episode first_steps;
};

TrialEpisode play_for_trial(const Workbench& bench, Rollout& rollout, const Critic& critic,
                            const GreedyPolicy& policy, ir::Random random, const ir::Budget& budget) {
  constexpr double work_per_step = 500, work_per_feature = 10;  // Rough nanoseconds, beside the look-ahead's.
  const ir::Model& model = bench.model;
  Lookahead& lookahead = rollout.lookahead();
  Tangent tangent(bench, policy);
  TrialEpisode played;
  Critic::Episode later;
  std::vector<SparseEntry> expected_features;
  ir::State state = rollout.draw_start(random);
  double discounting = 1, expected = 0;
  for (int step = 0, steps = episode_length(model, trial_cutoff); step < steps; ++step) {
    if (step % dear_per_check == 0 || policy.search_work > 0) budget.check("trying a policy");
    const double work = lookahead.work();
    const int left = model.objective.steps_left(step);
    const ir::Action searched =
        policy.search_work > 0 ? search_by_mcts(model, policy, lookahead, state, left).action : ir::Action();
    const Candidate* taken = &lookahead.choose(policy, state, left);
    if (policy.search_work > 0 && !lookahead.is_terminal()) taken = &lookahead.take(searched);
    played.total += discounting * taken->reward;
    if (step > 0) played.luck[0] += discounting * tangent.read(expected_features, state, left).surprise;
    if (policy.mlp.width == 0) {
      Critic::Episode& record = step < longest_rollout ? played.first_steps : (later = {});
      critic.record(state, left, lookahead, taken->reward, record);
      if (step > 0) played.luck[1] += discounting * (record.steps.back().value - expected);
      expected = record.steps.back().next_value;
    }
    if (lookahead.is_terminal()) break;
    expected_features.resize(policy.features.size() + 1);
    expected_features.resize(gather_nonzero(lookahead.expected_features(), expected_features.data()));
    discounting *= model.objective.discount;
    rollout.advance(state, *taken, random);
    // The first step's depends on what this thread played before.
    played.work +=
        work_per_step + work_per_feature * policy.features.size() + (step > 0 ? lookahead.work() - work : 0);
  }
  if (!std::isfinite(played.total)) throw overflow_error(model);
  return played;
}

// Takes off the multiple of the luck that leaves the least variance. A few episodes cannot tell which that
// is.
std::vector<double> less_luck(std::vector<double> returns, const std::vector<double>& luck) {
  const double mean_return = estimate(returns).mean, mean_luck = estimate(luck).mean;
  double products = 0, squares = 0;
  for (std::size_t i = 0; i < returns.size(); ++i) {
    products += (returns[i] - mean_return) * (luck[i] - mean_luck);
    squares += (luck[i] - mean_luck) * (luck[i] - mean_luck);
  }
  const double multiple = returns.size() < fewest_trial_episodes ? 1 : products / squares;
  for (std::size_t i = 0; std::isfinite(multiple) && i < returns.size(); ++i)
    returns[i] -= multiple * luck[i];
  return returns;
}

}  // namespace

std::vector<double> play_steady_trial(Workbench& bench, Critic& critic, const GreedyPolicy& policy,
                                      const TrialLength& length, const ir::Budget& budget) {
  constexpr std::size_t least_batch = 4,
                        most_batch = 16;         // Enough for workers; the critic learns in between.
  constexpr std::size_t most_episodes = 20'000;  // More would split hairs.
  constexpr double nanosecond = 1e-9;
  const ir::Budget clock(length.seconds);
  const std::uint64_t seed = ir::Random(bench.seed, trial_stream).bits();
  std::vector<double> returns;
  std::array<std::vector<double>, 2> lucks;
  double work = 0;
  within_limits([&] {
    while (returns.size() < length.fewest_episodes ||
           (work < length.work && !clock.expired() && returns.size() < most_episodes)) {
      std::vector<TrialEpisode> played(std::clamp(returns.size() / least_batch, least_batch, most_batch));
      parallel_for(bench.threads, played.size(), [&](std::size_t i, std::size_t worker) {
        played[i] = play_for_trial(bench, bench.rollouts[worker], critic, policy,
                                   ir::Random(seed, returns.size() + i), budget);
      });
      for (const TrialEpisode& episode : played) {
        returns.push_back(episode.total);
        for (std::size_t i = 0; i < lucks.size(); ++i) lucks[i].push_back(episode.luck[i]);
        work += nanosecond * episode.work;
        if (returns.size() % 2 == 0) critic.fit(episode.first_steps);
      }
    }
    return true;
  });
  std::vector<double> steadiest = returns;
  for (const std::vector<double>& luck : lucks) {
    std::vector<double> steadier = less_luck(returns, luck);
    if (estimate(steadier).standard_error < estimate(steadiest).standard_error)
      steadiest = std::move(steadier);
  }
  return steadiest;
}

}  // namespace fmdp::solver
