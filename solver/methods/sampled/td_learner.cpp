#include "solver/methods/sampled/td_learner.hpp"

#include <algorithm>
#include <cmath>

#include "solver/basis/features.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/core/parallel.hpp"
#include "solver/presolve/reward_range.hpp"

namespace fmdp::solver {
namespace {

constexpr std::size_t first_layer_width = 64;   // A decision costs in proportion.
constexpr std::size_t variables_per_input = 3;  // Most are at their default, which sets no input.
constexpr std::size_t episodes_per_round = 8;   // Enough to share among workers.
constexpr std::size_t batch_size = 64;          // Spreads the cost of an Adam step.
constexpr double fewest_examples = 2000;        // That the window of recent ones holds.
constexpr double uses_per_example = 6;          // Fitting one costs less than playing it.
constexpr double td_lambda = 0.4;               // Low, as exploration spoils long returns.
constexpr double restart_share = 0.5;           // The other episodes keep to the real start.
// The learning rate and the exploration fall as these many steps go by.
constexpr double first_rate = 2e-3;
constexpr double rate_steps = 1e5;
constexpr double least_exploration = 0.08;
constexpr double exploration_steps = 2e4;
// The most recent shares of all examples that are kept, and of all MLPs that are averaged.
constexpr double window_share = 0.05;
constexpr double average_share = 0.05;

constexpr double most_window_bytes = 3e7;  // Examples are read at random, so they should stay near the cache.
constexpr double first_exploration = 0.5;  // The scores mean little at first, and after a restart.
constexpr double largest_discount = 0.995;  // Values that reach beyond an episode could not be learnt.
constexpr double first_scale = 1e-3;  // Of the rewards' span, so that the untrained MLP does not drown them.
enum Stream { episode_stream = 2, parameter_stream };

double example_bytes(std::size_t inputs) {
  constexpr double overhead = 100;  // The target, and the vector on the heap.
  return overhead + 1.0 * sizeof(SparseEntry) * inputs;
}

GreedyPolicy untrained_policy(const ir::Model& model, const Relevance& relevance) {
  GreedyPolicy policy;
  policy.idle_actions = relevance.idle_actions;

  policy.discount = model.objective.horizon && *model.objective.horizon <= longest_rollout
                        ? model.objective.discount
                        : std::min(model.objective.discount, largest_discount);
  for (const ir::VarId id : live_variables(model, relevance)) {
    const std::vector<ir::ExprId> features = value_features(model, policy.pool, id);
    policy.features.insert(policy.features.end(), features.begin(), features.end());
  }
  return policy;
}

}  // namespace

TdLearner::TdLearner(const ir::Model& model, const Relevance& relevance, const SolveOptions& options)
    : model_(model),
      threads_(options.threads),
      random_(options.seed, episode_stream),
      policy_(untrained_policy(model, relevance)),
      program_(compile_greedy(model, policy_, options.budget)),
      rollouts_(worker_count(options.threads),
                Rollout(model, program_, compile_start(model, {}, options.budget))),
      archive_(model, live_variables(model, relevance), options.budget),
      fit_(policy_.mlp, policy_.features.size() + GreedyPolicy::clock_inputs, first_layer_width,
           model.state_count / variables_per_input + GreedyPolicy::clock_inputs + 1,
           ir::Random(options.seed, parameter_stream)) {
  const ir::Range reward = reward_range(model);
  const double span = reward.high - reward.low;
  policy_.mlp.scale = std::isfinite(span) && span > 0 ? first_scale * span : first_scale;
  average_ = policy_.mlp;

  const double bytes = example_bytes(policy_.features.size());
  const double visits =
      episodes_per_round * std::min(learning_steps(model, policy_.discount), longest_rollout);
  const double round_bytes = visits * (bytes + sizeof(ir::Value) * static_cast<double>(model.state_count));
  constexpr double copies = 4;  // The average, and Adam's three.
  const double fixed_bytes = round_bytes + archive_.bytes() +
                             copies * sizeof(float) * static_cast<double>(average_.parameters.size());
  options.budget.require_memory(fixed_bytes + fewest_examples * bytes, "learning a network");
  window_bytes_ = std::min(most_window_bytes, (options.budget.bytes_left() - fixed_bytes) / 2);
}

std::vector<EpisodePlan> TdLearner::plan_round() {
  const double exploration = least_exploration + first_exploration / (1 + steps_ / exploration_steps);
  std::vector<EpisodePlan> plans;
  for (std::size_t i = 0; i < episodes_per_round; ++i) {
    EpisodePlan plan{{},
                     learning_steps(model_, policy_.discount),
                     exploration * 2 * random_.uniform(),
                     ir::Random(random_.bits())};
    // A long horizon is learnt in pieces.
    if (plan.steps > longest_rollout)
      plan.steps = std::max<int>(longest_rollout, random_.below(plan.steps) + 1);
    if (random_.uniform() < restart_share) {
      archive_.restart(plan);
      plan.exploration = std::max(plan.exploration, first_exploration * random_.uniform());
    }
    plans.push_back(std::move(plan));
  }
  return plans;
}

std::vector<std::vector<Visit>> TdLearner::play_round(const std::vector<EpisodePlan>& plans,
                                                      const ir::Budget& budget) {
  std::vector<std::vector<Visit>> episodes(plans.size());
  parallel_for(threads_, plans.size(), [&](std::size_t i, std::size_t worker) {
    try {
      episodes[i] = rollouts_[worker].play(policy_, plans[i], budget);
    } catch (const ir::Error& error) {
      // A restart can lead beyond the horizon, where the model need not be valid.
      if (!plans[i].start || error.fault() != ir::Fault::input) throw;
    }
  });
  return episodes;
}

// The target of what follows a step is the next state's best score, plus a share of the errors found later.
void TdLearner::remember(std::vector<Visit>& episode) {
  const double bytes = example_bytes(episode[0].expected_features.size());
  const auto window = static_cast<std::size_t>(
      std::clamp(window_share * steps_, fewest_examples, std::max(fewest_examples, window_bytes_ / bytes)));
  double later_error = 0;
  for (std::size_t step = episode.size() - 1; step-- > 0;) {
    Visit& visit = episode[step];
    const double target = episode[step + 1].best_score + td_lambda * later_error;
    later_error = visit.reward + policy_.discount * target - visit.score;
    append_clock(policy_.mlp, model_.objective, visit.steps_left - 1, visit.expected_features);
    Example example{std::move(visit.expected_features), target,
                    discounted_steps_left(model_, policy_.discount, visit.steps_left - 1)};
    if (oldest_ == examples_.size() && examples_.size() >= window) oldest_ = 0;
    if (oldest_ == examples_.size()) examples_.emplace_back();
    examples_[oldest_++] = std::move(example);
  }
}

// Keeps the MLP's own output near 0 and its spread near 1, whatever the size of the rewards.
void TdLearner::follow_scale() {
  constexpr int sample_size = 256;  // Estimates a spread to a few percent.
  // They move slowly, so that the fit can keep up.
  constexpr double least_share = 0.02, rate_step = 0.1, fastest_shrinking = 0.9;
  Mlp& mlp = policy_.mlp;
  double squares = 0;
  double along_steps = 0;
  double step_squares = 0;
  for (int i = 0; i < sample_size; ++i) {
    const Example& example = examples_[random_.below(examples_.size())];
    const double rest = example.target - policy_.reward_rate * example.discounted_steps_left;
    squares += rest * rest;
    along_steps += rest * example.discounted_steps_left;
    step_squares += example.discounted_steps_left * example.discounted_steps_left;
  }
  const double share = std::max(least_share, 1 / rounds_);
  policy_.reward_rate += rate_step * share * along_steps / step_squares;
  const double scale = std::sqrt((1 - share) * mlp.scale * mlp.scale + share * squares / sample_size);
  if (scale > 0 && std::isfinite(scale)) fit_.rescale(std::max(scale, fastest_shrinking * mlp.scale));
}

void TdLearner::fit(std::size_t fresh_examples, const ir::Budget& budget) {
  const Mlp& mlp = policy_.mlp;
  const auto rate = static_cast<float>(first_rate / std::sqrt(1 + steps_ / rate_steps));
  for (double used = 0; used < uses_per_example * fresh_examples && !budget.expired(); used += batch_size) {
    for (std::size_t i = 0; i < batch_size; ++i) {
      const Example& example = examples_[random_.below(examples_.size())];
      fit_.add(example.inputs,
               static_cast<float>((example.target - policy_.reward_rate * example.discounted_steps_left) /
                                  mlp.scale));
    }
    fit_.finish_batch(rate);
  }
  const double share = std::min(1.0, 1 / (average_share * rounds_));
  blend(average_.parameters, mlp.parameters, static_cast<float>(share));
  average_.scale += share * (mlp.scale - average_.scale);
  average_rate_ += share * (policy_.reward_rate - average_rate_);
}

bool TdLearner::learn_until(double steps, const ir::Budget& budget) {
  while (steps_ < steps) {
    const std::vector<EpisodePlan> plans = plan_round();
    std::vector<std::vector<Visit>> episodes;
    try {
      episodes = play_round(plans, budget);
    } catch (const ir::Error& error) {
      if (!is_limit(error) || steps_ == 0) throw;
      return false;
    }
    std::size_t played = 0;
    for (std::size_t i = 0; i < plans.size(); ++i) {
      std::vector<Visit>& episode = episodes[i];
      if (episode.empty()) continue;
      played += episode.size();
      archive_.record(episode, plans[i].age, random_);
      remember(episode);
    }
    steps_ += static_cast<double>(played);
    if (examples_.empty()) continue;
    ++rounds_;
    follow_scale();
    fit(played, budget);
  }
  return true;
}

GreedyPolicy TdLearner::policy() const {
  GreedyPolicy averaged = policy_;
  averaged.mlp = average_;
  averaged.reward_rate = average_rate_;
  return averaged;
}

std::optional<double> TdLearner::initial_value(const GreedyPolicy& policy) {
  const std::optional<ir::State> start = model_.initial_state();
  if (!start) return std::nullopt;
  return within_limits([&] {
    return rollouts_[0].lookahead().choose(policy, *start, model_.objective.horizon.value_or(0)).score;
  });
}

}  // namespace fmdp::solver
