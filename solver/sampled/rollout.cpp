#include "solver/sampled/rollout.hpp"

#include <algorithm>
#include <cmath>

namespace fmdp::solver {

int learning_steps(const ir::Model& model, double discount) {
  return model.horizon.value_or(static_cast<int>(std::clamp(3 / (1 - discount), 10.0, 300.0)));
}

// Actions with the same score have the same effect, and count once.
const Chooser::Candidate& Rollout::random_candidate(ir::Random& random) {
  distinct_.clear();
  const double default_score = chooser_.candidates()[0].score;
  for (const Chooser::Candidate& candidate : chooser_.candidates()) {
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
  Dynamics& dynamics = chooser_.dynamics();
  features_.resize(dynamics.feature_count() + 1);
  std::vector<Visit> visits;
  for (int left = plan.steps; left > 0; --left) {
    budget.check("sampling episodes");
    const Chooser::Candidate& best = chooser_.choose(policy, state, left);
    const Chooser::Candidate& taken = plan.random.uniform() < plan.exploration ? random_candidate(plan.random) : best;
    dynamics.apply(taken.action);
    dynamics.require_valid(taken.action);
    std::size_t count = 0;
    for (std::uint32_t i = 0; i < dynamics.feature_count(); ++i) {
      features_[count] = {i, static_cast<float>(dynamics.expected_feature(i))};
      count += features_[count].value != 0;
    }
    visits.push_back({state, left, best.score, &taken != &best, taken.reward, taken.score,
                      {features_.data(), features_.data() + count}});
    dynamics.sample(plan.random, state);
  }
  return visits;
}

Frontier::Frontier(const ir::Model& model, const ir::Scope& variables) : finite_(model.horizon.has_value()) {
  // Each landmark holds a whole state, so a huge model gets only some.
  const std::size_t most_landmarks = 10'000'000 / (model.state_count + 1);
  for (const ir::VarId id : variables) {
    if (landmarks_.size() + model.domain(id).size > most_landmarks) continue;
    variables_.push_back(id);
    first_landmark_.push_back(landmarks_.size());
    landmarks_.resize(landmarks_.size() + model.domain(id).size);
  }
}

void Frontier::record(const std::vector<Visit>& episode, ir::Random& random) {
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    const std::size_t variable = ir::index(variables_[i]);
    // Only the step at which a value appears is of interest.
    for (std::size_t step = 1; step < episode.size(); ++step) {
      const Visit& visit = episode[step];
      if (visit.state[variable] == episode[step - 1].state[variable]) continue;
      Landmark& landmark = landmarks_[first_landmark_[i] + visit.state[variable]];
      // An earlier arrival leaves more time, but landmarks must also follow the policy as it changes.
      if (++landmark.visits > 1 && visit.steps_left <= landmark.steps_left && random.below(16) != 0) continue;
      landmark.state = visit.state;
      landmark.steps_left = visit.steps_left;
    }
  }
}

void Frontier::restart(EpisodePlan& plan) const {
  double total = 0;
  for (const Landmark& landmark : landmarks_) total += landmark.visits == 0 ? 0 : 1 / (landmark.visits + 3);
  double rest = total * plan.random.uniform();
  for (const Landmark& landmark : landmarks_) {
    if (landmark.visits == 0 || (rest -= 1 / (landmark.visits + 3)) > 0) continue;
    plan.start = landmark.state;
    // More steps than were left could lead to states that the model never reaches.
    if (finite_) plan.steps = landmark.steps_left;
    return;
  }
}

}  // namespace fmdp::solver
