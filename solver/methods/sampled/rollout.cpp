#include "solver/methods/sampled/rollout.hpp"

#include <algorithm>

namespace fmdp::solver {

int learning_steps(const ir::Model& model, double discount) {
  // Of 1 / (1 − γ) steps, which leave 5% of a return.
  constexpr double horizons = 3, fewest = 10, most = 300;
  return model.objective.horizon.value_or(
      static_cast<int>(std::clamp(horizons / (1 - discount), fewest, most)));
}

// Actions with the same score have the same effect, and count once.
const Lookahead::Candidate& Rollout::random_candidate(ir::Random& random) {
  distinct_.clear();
  const double default_score = lookahead_.candidates()[0].score;
  for (const Lookahead::Candidate& candidate : lookahead_.candidates()) {
    if (distinct_.empty() || candidate.score != default_score) distinct_.push_back(&candidate);
  }
  return *distinct_[random.below(distinct_.size())];
}

std::vector<Visit> Rollout::play(const GreedyPolicy& policy, EpisodePlan plan, const ir::Budget& budget) {
  ir::State state;
  if (plan.start) {
    state = *plan.start;
  } else {
    start_.require_valid({});
    start_.sample(plan.random, state);
  }
  Dynamics& dynamics = lookahead_.dynamics();
  std::vector<Visit> visits;
  for (int left = plan.steps; left > std::max(0, plan.steps - longest_rollout); --left) {
    budget.check("sampling episodes");
    const Lookahead::Candidate& best = lookahead_.choose(policy, state, left);
    const Lookahead::Candidate& taken =
        plan.random.uniform() < plan.exploration ? random_candidate(plan.random) : best;
    dynamics.apply(taken.action);
    dynamics.require_valid(taken.action);
    gather_features(dynamics, features_);
    visits.push_back({state, left, best.score, &taken != &best, taken.reward, taken.score, features_});
    dynamics.sample(plan.random, state);
  }
  return visits;
}

}  // namespace fmdp::solver
