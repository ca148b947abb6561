#include "solver/methods/sampled/policy_gradient.hpp"

#include <algorithm>
#include <numeric>

#include "solver/core/limits.hpp"
#include "solver/core/parallel.hpp"
#include "solver/numeric/vectors.hpp"

namespace fmdp::solver {
namespace {

constexpr std::size_t episodes_per_ascent = 8;  // Enough to share among workers.
constexpr double warming_rounds = 8;            // In which only the critic learns.
constexpr double advantage_lambda = 0.95;       // High, as a linear critic is far from the truth.
constexpr double temperature_share = 0.15;      // Of a typical loss, so that only close actions are tried.
constexpr double slope_episodes = 400;          // That the slope of advantages on scores remembers.

// Draws a candidate, and sets `chances` to the softmax of their scores.
std::size_t draw_by_softmax(std::span<const Candidate> candidates, double temperature, ir::Random& random,
                            std::vector<double>& chances) {
  constexpr double faintest = -6;  // Rarer ones are not worth their share of the gradient.
  const double best = std::ranges::max_element(candidates, {}, &Candidate::score)->score;
  chances.clear();
  for (const Candidate& candidate : candidates) {
    const double exponent = (candidate.score - best) / temperature;
    chances.push_back(exponent > faintest ? std::exp(exponent) : 0);
  }
  const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
  double rest = random.uniform();
  std::size_t drawn = 0;
  for (std::size_t i = 0; i < chances.size(); rest -= chances[i++]) {
    chances[i] = total > 0 ? chances[i] / total : 0;
    if (chances[i] > 0 && rest >= 0) drawn = i;
  }
  return drawn;
}

// The median loss against the best is not swayed by a few absurd actions.
double typical_loss(std::span<const Candidate> candidates, std::vector<double>& losses) {
  losses.clear();
  for (const Candidate& candidate : candidates) {
    if (candidate.score != candidates[0].score)
      losses.push_back(std::abs(candidates[0].score - candidate.score));
  }
  if (losses.empty()) return 0;
  std::ranges::nth_element(losses, losses.begin() + std::ssize(losses) / 2);
  return losses[losses.size() / 2];
}

}  // namespace

PolicyGradient::PolicyGradient(Workbench& bench, Critic& critic, const GreedyPolicy& start, double heat)
    : bench_(bench),
      critic_(critic),
      random_(bench.seed, gradient_stream),
      start_(start.weights),
      policy_(start),
      shift_(bench.basis.size()),
      mean_shift_(shift_),
      squares_(shift_),
      heat_(heat) {}

PolicyGradient::Sample PolicyGradient::play(Rollout& rollout, EpisodePlan plan,
                                            const ir::Budget& budget) const {
  struct Pull {
    std::uint32_t step, feature;
    double amount;
  };
  Lookahead& lookahead = rollout.lookahead();
  Sample sample{.gradient = std::vector<double>(shift_.size())};
  std::vector<Pull> pulls;  // The gradient of the logarithm of each choice's chance, times the temperature.
  std::vector<double> chances;
  std::vector<double> leads(std::min(plan.steps, longest_rollout));  // Of the drawn score over the mean one.
  ir::State state = rollout.draw_start(plan.random);
  for (int step = 0; step < std::min(plan.steps, longest_rollout); ++step) {
    if (step % dear_per_check == 0) budget.check("sampling episodes");
    const Candidate* taken = &lookahead.choose(policy_, state, plan.steps - step);
    const std::span<const Candidate> candidates = lookahead.candidates();
    if (temperature_ == 0) {
      const double loss = typical_loss(candidates, chances);
      sample.spread += loss;
      sample.choices += loss > 0 ? 1 : 0;
    } else if (candidates.size() > 1) {
      const std::size_t drawn = draw_by_softmax(candidates, temperature_, plan.random, chances);
      chances[drawn] -= 1;
      for (std::size_t i = 1; i < candidates.size(); ++i) {
        if (chances[i] == 0) continue;
        leads[step] -= chances[i] * (candidates[i].score - candidates[0].score);
        for (const auto [output, difference] : lookahead.differences(candidates[i].action)) {
          if (output < shift_.size())
            pulls.push_back({static_cast<std::uint32_t>(step), output, -chances[i] * difference});
        }
      }
      taken = &lookahead.take(candidates[drawn].action);
    }
    critic_.record(state, plan.steps - step, lookahead, taken->reward, sample.episode);
    if (lookahead.is_terminal()) break;
    rollout.advance(state, *taken, plan.random);
  }
  std::vector<double> advantages = critic_.advantages(sample.episode, advantage_lambda);
  // What the scores already foresee would only sharpen the softmax, and that would distort the greedy policy.
  const double slope = score_squares_ > 0 ? std::max(0.0, products_ / score_squares_) : 0;
  for (std::size_t t = 0; t < advantages.size(); ++t) {
    sample.products += leads[t] * advantages[t];
    sample.squares += leads[t] * leads[t];
    advantages[t] -= slope * leads[t];
  }
  for (const Pull& pull : pulls) sample.gradient[pull.feature] += pull.amount * advantages[pull.step];
  return sample;
}

// RMSProp. The mean square of all joins each one's own, so that a rare feature does not wander on noise.
void PolicyGradient::ascend(const std::vector<double>& gradient) {
  constexpr double first_step = 0.15, slowing_ascents = 300;  // In temperatures; it falls as these go by.
  constexpr double floor_share = 0.3, remembered_ascents = 100;
  constexpr double recency = 8;  // The mean is mostly of the last eighth.
  const double ascents = rounds_ - warming_rounds;
  const double memory = 1 / std::min(ascents, remembered_ascents);
  for (std::size_t i = 0; i < squares_.size(); ++i)
    squares_[i] += memory * (gradient[i] * gradient[i] - squares_[i]);
  const double floor = floor_share * std::accumulate(squares_.begin(), squares_.end(), 0.0) /
                       static_cast<double>(squares_.size());
  if (!(floor > 0 && std::isfinite(floor))) return;
  const double rate = temperature_ * first_step / std::sqrt(1 + ascents / slowing_ascents);
  const double share = recency / (recency + ascents);
  for (std::size_t i = 0; i < shift_.size(); ++i) {
    shift_[i] += rate * gradient[i] / std::sqrt(squares_[i] + floor);
    mean_shift_[i] += share * (shift_[i] - mean_shift_[i]);
  }
  shift(policy_, shift_);
}

void PolicyGradient::shift(GreedyPolicy& policy, const std::vector<double>& by) const {
  policy.weights = start_;
  for (std::size_t row = 0; row < start_.size(); row += by.size()) add_multiple(&policy.weights[row], 1, by);
}

void PolicyGradient::learn(const ir::Budget& budget) {
  std::vector<EpisodePlan> plans(episodes_per_ascent);
  for (EpisodePlan& plan : plans) plan = bench_.plan_episode(random_);
  std::vector<Sample> samples(plans.size());
  parallel_for(bench_.threads, plans.size(), [&](std::size_t i, std::size_t worker) {
    samples[i] = play(bench_.rollouts[worker], plans[i], budget);
  });
  Sample total{.gradient = std::vector<double>(shift_.size())};
  for (const Sample& sample : samples) {
    critic_.fit(sample.episode);
    add_multiple(total.gradient.data(), 1, sample.gradient);
    total.spread += sample.spread;
    total.choices += sample.choices;
    products_ += (sample.products - products_) / slope_episodes;
    score_squares_ += (sample.squares - score_squares_) / slope_episodes;
  }
  // Where all scores tie, any scale will do.
  if (temperature_ == 0)
    temperature_ = total.choices > 0 ? heat_ * temperature_share * total.spread / total.choices : 1;
  if (++rounds_ > warming_rounds) ascend(total.gradient);
}

GreedyPolicy PolicyGradient::policy() const {
  GreedyPolicy steady = policy_;
  shift(steady, mean_shift_);
  return steady;
}

}  // namespace fmdp::solver
