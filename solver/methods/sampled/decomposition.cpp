#include "solver/methods/sampled/decomposition.hpp"

#include <algorithm>

#include "solver/numeric/vectors.hpp"

namespace fmdp::solver {
namespace {

constexpr double recency = 3;  // Means are mostly of the last third of the passes, whose prices were better.

}  // namespace

Decomposition::Decomposition(Workbench& bench)
    : bench_(bench),
      random_(bench.seed, decomposition_stream),
      policy_(bench.myopic),
      growth_(bench.basis.size()) {
  constexpr double most_weights = 400'000;  // A few megabytes of policy.
  const std::optional<int> horizon = bench.model.objective.horizon;
  if (horizon && *horizon <= longest_rollout && 1.0 * *horizon * growth_.size() <= most_weights) {
    policy_.weights.resize(*horizon * growth_.size());
  } else if (horizon) {
    policy_.discount = std::min(policy_.discount, 1 - 1.0 / *horizon);  // One row needs a discount.
  }
  means_ = policy_.weights;
}

// Sets `values` to the backups at the part's knots. False where its weights should stay as they are.
bool Decomposition::back_up_part(const UnaryBasis::Part& part, const ir::State& state, int steps_left,
                                 double value, std::vector<double>& values) {
  constexpr std::size_t many_knots = 8;  // With fewer, looking first saves too little.
  constexpr double rounding = 1e-10;
  const ir::Value actual = state[ir::index(part.variable)];
  varied_ = state;
  const auto backup_at = [&](ir::Value knot) {
    varied_[ir::index(part.variable)] = knot;
    return knot == actual ? value : bench_.rollouts[0].lookahead().choose(policy_, varied_, steps_left).score;
  };
  const auto sum_at = [&](ir::Value knot) {
    return bench_.basis.weighted_sum(part, knot, policy_.weights_with(steps_left - 1));
  };
  const auto is_as_before = [&](ir::Value knot) {
    return std::abs(backup_at(knot) - value - (sum_at(knot) - sum_at(actual))) <= rounding * std::abs(value);
  };
  // Most steps leave most stocks alone, which shows at the ends of their range.
  if (part.knots.size() >= many_knots &&
      bench_.model.domain(part.variable).kind == ir::Domain::Kind::integer &&
      is_as_before(part.knots.front()) && is_as_before(part.knots.back()))
    return false;
  values.clear();
  std::ranges::transform(part.knots, std::back_inserter(values), backup_at);
  return std::ranges::all_of(values, [](double each) { return std::isfinite(each); });
}

void Decomposition::back_up(const ir::State& state, int steps_left, const ir::Budget& budget) {
  Lookahead& lookahead = bench_.rollouts[0].lookahead();
  const double* used = policy_.weights_with(steps_left - 1);
  const double value = lookahead.choose(policy_, state, steps_left).score;
  std::copy_n(used, growth_.size(), growth_.begin());
  std::vector<double> values;
  for (const UnaryBasis::Part& part : bench_.basis.parts()) {
    if (std::ranges::binary_search(bench_.findings.uncontrolled, part.variable)) continue;
    budget.check("valuing the parts of the model");
    try {
      if (back_up_part(part, state, steps_left, value, values))
        bench_.basis.interpolate(part, values, growth_.data());
    } catch (const ir::Error& error) {
      // These states need not be reachable, so the model owes them no action and no finite reward.
      if (!error.has_code("no-legal-action")) throw;
    }
  }
  values.resize(growth_.size());
  bench_.basis.evaluate(state, values.data());
  growth_[0] += value - fast_dot(values, growth_.data());
  add_multiple(growth_.data(), -1, {used, growth_.size()});
}

// Averaging the growth of each stage, not its weights, lets one pass carry news through the whole horizon.
void Decomposition::learn_stages(const std::vector<Visit>& episode, const ir::Budget& budget) {
  const std::size_t size = growth_.size();
  const std::size_t horizon = policy_.weights.size() / size;
  const double share = recency / (recency + passes_);
  for (std::size_t left = 1; left < horizon; ++left) {
    const std::size_t step = horizon - left < episode.size() ? horizon - left : random_.below(episode.size());
    back_up(episode[step].state, static_cast<int>(left), budget);
    for (std::size_t i = left * size; i < (left + 1) * size; ++i) {
      means_[i] += share * (growth_[i % size] - means_[i]);
      policy_.weights[i] = policy_.weights[i - size] + means_[i];
    }
  }
  ++passes_;
}

void Decomposition::learn_one_row(const std::vector<Visit>& episode, const ir::Budget& budget) {
  constexpr int states_per_episode = 4;  // Spreads the cost of playing it.
  constexpr int any_steps_left = 2;
  // Values must first spread over a few times 1 / (1 − γ) steps, and noise must then die down.
  constexpr double first_rate = 0.3, slowing_horizons = 2, slowing_power = 0.7;
  for (int i = 0; i < states_per_episode; ++i, ++passes_) {
    back_up(episode[random_.below(episode.size())].state, any_steps_left, budget);
    const double rate =
        first_rate / std::pow(1 + passes_ * (1 - policy_.discount) / slowing_horizons, slowing_power);
    add_multiple(policy_.weights.data(), rate, growth_);
    const double share = recency / (recency + passes_);
    for (std::size_t k = 0; k < means_.size(); ++k) means_[k] += share * (policy_.weights[k] - means_[k]);
  }
}

void Decomposition::learn(const ir::Budget& budget) {
  constexpr double exploration = 0.02;  // The backups try every value anyway.
  EpisodePlan plan = bench_.plan_episode(random_);
  plan.exploration = exploration;
  std::vector<Visit> episode = bench_.rollouts[0].play(policy_, std::move(plan), budget);
  if (episode.back().is_terminal) episode.pop_back();
  if (episode.empty() || bench_.model.objective.horizon == 1) return;
  return policy_.has_stages() ? learn_stages(episode, budget) : learn_one_row(episode, budget);
}

GreedyPolicy Decomposition::policy() const {
  GreedyPolicy steady = policy_;
  if (!policy_.has_stages()) steady.weights = means_;
  return steady;
}

}  // namespace fmdp::solver
