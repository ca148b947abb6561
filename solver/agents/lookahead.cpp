#include "solver/agents/lookahead.hpp"

#include <algorithm>
#include <cfloat>
#include <numeric>

#include "ir/step_errors.hpp"
#include "solver/agents/kernels.hpp"
#include "solver/numeric/vectors.hpp"

namespace fmdp::solver {
namespace {

using fmdp_climb = Climb;
bool fmdp_allows(const Climb* climb, std::int32_t variable, std::int32_t value) {
  return climb->allows(variable, value);
}
bool fmdp_is_legal(Climb* climb) { return climb->is_legal(); }
double fmdp_probe(Climb* climb) { return climb->probe(); }
void fmdp_accept(Climb* climb) { climb->accept(); }
#include "solver/agents/kernels/climb.h"

}  // namespace

Lookahead::Lookahead(const ir::Model& model, const GreedyProgram& program)
    : model_(&model), program_(&program), climb_(model, program) {}

// The same action as ActionSearch::first, which is needed only where the joint constraints bind.
void Lookahead::find_first_action(const ir::State& state) {
  Climb& climb = climb_;
  const auto hold = [&](TableEvaluator& evaluator) {
    for (std::int32_t i = 0; i < climb.variables; ++i)
      evaluator.set(model_->action_variable(i), climb.action[i]);
    evaluator.update();
  };
  std::int32_t used = 0;
  bool possible = true;
  for (std::int32_t i = 0; i < climb.variables; ++i) {
    std::int32_t& value = climb.action[i] = climb.usual[i];
    if (climb.allows(i, value)) continue;
    for (value = 0; value + 1 < climb.size[i] && !climb.allows(i, value);) ++value;
    possible = possible && climb.allows(i, value);
    ++used;
  }
  const std::int32_t most = program_->one_action ? std::min(1, climb.concurrency) : climb.concurrency;
  if (possible && used <= most) hold(climb.rules);
  if (!possible || used > most || climb.rules.outputs()[GreedyProgram::joint_rule] == 0) {
    if (!search_) search_.emplace(*model_, program_->budget);
    search_->set_state(state);
    const std::optional<ir::Action> first = search_->first();
    if (!first || std::ssize(*first) > most) throw ir::no_legal_action_error(*model_, state);
    climb.action = program_->usual;
    for (const ir::Setting& each : *first)
      climb.action[ir::index(each.variable) - climb.first_action] = each.value;
    hold(climb.rules);
  }
  climb.effects.set_state(state);
  hold(climb.effects);
}

double Lookahead::reward() const {
  const auto parts = std::span(climb_.effects.outputs()).subspan(climb_.features);
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

void Lookahead::score_first_action(const GreedyPolicy& policy, int steps_after) {
  Climb& climb = climb_;
  const bool is_last_step = model_->objective.horizon && steps_after == 0;
  climb.weights = is_last_step ? nullptr : policy.weights_with(steps_after);
  climb.mlp = is_last_step || policy.mlp.width == 0 ? nullptr : &policy.mlp;
  climb.discount = policy.discount;
  climb.score = climb.held.gain = climb.held.future = 0;
  offset_ = reward() +
            (climb.weights == nullptr ? 0 : policy.discount * fast_dot(expected_features(), climb.weights));
  if (climb.mlp == nullptr) return;

  const std::size_t room = climb.inputs.size();
  climb.inputs.resize(gather_nonzero(expected_features(), climb.inputs.data()));
  append_clock(policy.mlp, model_->objective, steps_after, climb.inputs);
  climb.held.sums.resize(policy.mlp.width);
  climb.probed.sums.resize(policy.mlp.width);
  first_layer(policy.mlp, nullptr, climb.inputs, climb.held.sums.data());
  climb.mlp_inputs += climb.inputs.size();
  climb.inputs.resize(room);
  climb.score = climb.held.future = climb.mlp_term(climb.held.sums.data());
  offset_ +=
      policy.discount * policy.reward_rate * discounted_steps_left(*model_, policy.discount, steps_after);
}

const Candidate& Lookahead::describe_action() {
  in_hand_.action.clear();
  for (const std::int32_t i : std::span(climb_.chosen).first(climb_.chosen_count))
    in_hand_.action.push_back({model_->action_variable(i), climb_.action[i]});
  std::ranges::sort(in_hand_.action);
  in_hand_.reward = reward();
  in_hand_.score = offset_ + climb_.score;
  return in_hand_;
}

const Candidate& Lookahead::choose(const GreedyPolicy& policy, const ir::State& state, int steps_left) {
  climb_.rules.set_state(state);
  climb_.rules.update();
  if (is_terminal()) return in_hand_ = {};
  find_first_action(state);
  score_first_action(policy, steps_left - 1);
  fmdp_improve(&climb_);
  return describe_action();
}

// The action that the changes lead to.
void Lookahead::add_candidate(double score) {
  if (!(score > FMDP_NO_SCORE) || climb_.count == 0) return;
  if (candidates_.size() == candidate_count_) candidates_.emplace_back();
  Candidate& candidate = candidates_[candidate_count_++];
  candidate.score = offset_ + score;
  ir::Action& action = candidate.action = in_hand_.action;
  for (const ir::Setting& each : climb_.settings()) ir::set_in_action(*model_, action, each);
}

std::span<const Candidate> Lookahead::candidates() {
  Climb& climb = climb_;
  if (candidates_.empty()) candidates_.emplace_back();
  candidates_[0] = in_hand_;
  candidate_count_ = 1;
  if (is_terminal()) return std::span(candidates_).first(1);
  for (std::int32_t i = 0; i < climb.listed; ++i) {
    if (climb.listed_score[i] == FMDP_NO_SCORE) continue;
    fmdp_aim_at_pairs(&climb, climb.listed_pairs + climb.listed_start[i],
                      climb.listed_pairs + climb.listed_start[i + 1]);
    add_candidate(climb.listed_score[i]);
  }
  for (const std::int32_t i : std::span(climb.ranked).first(climb.ranked_count)) {
    const std::int32_t now = climb.action[i];
    // Of a quantity, only the values that the climb weighed last.
    std::array near{now - 1, now + 1, climb.usual[i], climb.best_value[i]};
    std::ranges::sort(near);
    const auto count =
        climb.ordered[i] != 0 ? std::unique(near.begin(), near.end()) - near.begin() : climb.size[i];
    for (std::int32_t k = 0; k < count; ++k)
      add_candidate(fmdp_try_move(&climb, i, climb.ordered[i] != 0 ? near[k] : k, 1));
  }
  if (climb.has_rival != 0) {
    fmdp_aim_at(&climb, climb.rival.data());
    add_candidate(climb.probe());
  }
  return std::span(candidates_).first(candidate_count_);
}

void Lookahead::aim_at(const ir::Action& action) {
  pairs_.clear();
  for (const ir::Setting& each : action)
    pairs_.insert(pairs_.end(),
                  {static_cast<std::int32_t>(ir::index(each.variable) - climb_.first_action), each.value});
  fmdp_aim_at_pairs(&climb_, pairs_.data(), pairs_.data() + pairs_.size());
}

const Candidate& Lookahead::take(const ir::Action& action) {
  aim_at(action);
  if (climb_.count == 0) return in_hand_;
  climb_.probe();
  fmdp_commit(&climb_);
  return describe_action();
}

std::span<const TableEvaluator::Change> Lookahead::differences(const ir::Action& action) {
  aim_at(action);
  return climb_.effects.probe(climb_.settings());
}

double Lookahead::reward_of(const Candidate& candidate) {
  double sum = in_hand_.reward;
  for (const auto [output, difference] : differences(candidate.action))
    sum += output < climb_.features ? 0 : difference;
  return sum;
}

double Lookahead::work() const {
  constexpr double per_run = 150, per_input = 4;
  return climb_.effects.work() + climb_.rules.work() + (sampler_ ? sampler_->work() : 0) +
         per_run * climb_.mlp_runs + per_input * climb_.mlp_inputs;
}

void Lookahead::prepare_to_sample() {
  if (!sampler_) sampler_.emplace(*model_, program_->step, program_->one_action, program_->budget);
}

double Lookahead::sample(const ir::State& state, const ir::Action& action, ir::Random& random,
                         ir::State& next) {
  prepare_to_sample();
  return sampler_.value().sample(state, action, random, next);
}

}  // namespace fmdp::solver
