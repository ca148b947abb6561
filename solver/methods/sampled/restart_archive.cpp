#include "solver/methods/sampled/restart_archive.hpp"

#include <algorithm>
#include <utility>

namespace fmdp::solver {
namespace {

// For each long conjunction or disjunction in the reward, how many of its operands hold.
std::vector<ir::ExprId> goal_counts(const ir::Model& model, ir::ExprPool& pool) {
  constexpr std::size_t most_counts = 16, fewest_parts = 3;  // Each is evaluated in every step.
  std::vector<ir::ExprId> rewards;
  for (const ir::Term& reward : model.rewards) rewards.push_back(reward.expr);
  // A reward on the next state names the same goal as one on this state.
  rewards = pool.rewrite(pool, rewards, [&](ir::ExprId node) {
    const ir::VarId id = pool.variable_of(node);
    if (model.variable(id).role != ir::Role::next) return node;
    return pool.variable(model.current(id), model.domain(id));
  });
  std::vector<ir::ExprId> counts;
  for (const ir::ExprId node : pool.reachable(ir::under_action(model, pool, rewards, {}))) {
    if ((pool.op(node) != ir::Op::all && pool.op(node) != ir::Op::any) ||
        pool.operands(node).size() < fewest_parts)
      continue;
    std::vector<ir::ExprId> parts(pool.operands(node).begin(), pool.operands(node).end());
    for (ir::ExprId& part : parts) part = pool.truth(part);
    counts.push_back(pool.make(ir::Op::add, parts));
  }
  std::ranges::stable_sort(counts, std::greater(), [&](ir::ExprId count) { return pool.range(count).high; });
  counts.resize(std::min(counts.size(), most_counts));
  return counts;
}

}  // namespace

RestartArchive::RestartArchive(const ir::Model& model, const ir::Scope& variables, const ir::Budget& budget)
    : horizon_(model.objective.horizon), state_count_(model.state_count) {
  // Each landmark holds a whole state, so a huge model gets only some.
  constexpr std::size_t most_values = 10'000'000, overhead = 100;
  const std::size_t most_landmarks = most_values / (model.state_count + overhead);
  const auto reserve = [&](double values) {
    if (static_cast<double>(landmarks_.size()) + values > static_cast<double>(most_landmarks)) return false;
    first_landmark_.push_back(landmarks_.size());
    landmarks_.resize(landmarks_.size() + static_cast<std::size_t>(values));
    return true;
  };
  std::ranges::copy_if(variables, std::back_inserter(variables_),
                       [&](ir::VarId id) { return reserve(model.domain(id).size); });
  ir::ExprPool pool = model.working_pool(budget, "looking for goals");
  std::vector<ir::ExprId> counts;
  for (const ir::ExprId count : goal_counts(model, pool)) {
    if (reserve(pool.range(count).high + 1)) counts.push_back(count);
  }
  counts_.emplace(model, pool, counts);
  last_counts_.resize(counts.size());
}

void RestartArchive::arrive(std::size_t landmark, const ir::State& state, std::int64_t age,
                            ir::Random& random) {
  Landmark& known = landmarks_[landmark];
  // An earlier arrival leaves more time, but landmarks must also follow the policy as it changes.
  constexpr std::size_t visits_per_refresh = 16;
  if (++known.visits > 1 && age >= known.age && random.below(visits_per_refresh) != 0) return;
  known.state = state;
  known.age = age;
}

// Only the step at which a value appears is of interest.
void RestartArchive::record(const std::vector<Visit>& episode, std::int64_t age, ir::Random& random) {
  for (std::size_t step = 0; step < episode.size(); ++step, ++age) {
    const ir::State& state = episode[step].state;
    for (std::size_t i = 0; step > 0 && i < variables_.size(); ++i) {
      const std::size_t variable = ir::index(variables_[i]);
      if (state[variable] != episode[step - 1].state[variable])
        arrive(first_landmark_[i] + state[variable], state, age, random);
    }
    if (!last_counts_.empty()) counts_->set_state(state);
    for (std::size_t i = 0; i < last_counts_.size(); ++i) {
      const double count = counts_.value()[i];
      if (std::exchange(last_counts_[i], count) == count || step == 0) continue;
      arrive(first_landmark_[variables_.size() + i] + static_cast<std::size_t>(count), state, age, random);
    }
  }
}

void RestartArchive::restart(EpisodePlan& plan) const {
  const auto appeal = [](const Landmark& landmark) {
    constexpr double prior_visits = 3;  // So that a single visit does not take all the restarts.
    return landmark.visits == 0 ? 0 : 1 / (landmark.visits + prior_visits);
  };
  double total = 0;
  for (const Landmark& landmark : landmarks_) total += appeal(landmark);
  double rest = total * plan.random.uniform();
  for (const Landmark& landmark : landmarks_) {
    if (landmark.visits == 0 || (rest -= appeal(landmark)) > 0) continue;
    plan.start = landmark.state;
    plan.age = landmark.age;
    // With more time than was really left, a late success is worth enough to be noticed.
    const auto granted = static_cast<std::int64_t>(plan.random.below(plan.steps)) + 1;
    if (horizon_) plan.steps = static_cast<int>(std::max(*horizon_ - landmark.age, granted));
    return;
  }
}

}  // namespace fmdp::solver
