#include "solver/agents/plain_lookahead.hpp"

#include <algorithm>

#include "ir/step_errors.hpp"

namespace fmdp::solver {

namespace {

void gather_features(const Dynamics& dynamics, std::vector<SparseEntry>& inputs) {
  inputs.resize(dynamics.feature_count());
  std::size_t count = 0;
  for (std::uint32_t i = 0; i < dynamics.feature_count(); ++i) {
    inputs[count] = {i, static_cast<float>(dynamics.expected_feature(i))};
    count += inputs[count].value != 0;
  }
  inputs.resize(count);
}

}  // namespace

PlainProgram compile_plain(const ir::Model& model, const GreedyPolicy& policy, const ir::Budget& budget) {
  return {list_moves(model, policy, budget), compile_step(model, policy.pool, policy.features, budget),
          budget};
}

PlainLookahead::PlainLookahead(const ir::Model& model, const PlainProgram& program)
    : model_(&model), program_(&program), dynamics_(model, program.step) {}

double PlainLookahead::mlp_value(const float* sums) {
  return policy_->mlp.scale * later_layers(policy_->mlp, sums, activations_) + trend_;
}

void PlainLookahead::prepare(const ir::State& state, int steps_after) {
  dynamics_.set_state(state);
  scored_ = best_ = 0;
  default_future_ = 0;
  is_last_step_ = model_->objective.horizon && steps_after == 0;
  if (is_last_step_) return;
  const Mlp& mlp = policy_->mlp;
  if (mlp.width == 0) {
    for (std::size_t i = 0; i < policy_->weights.size(); ++i) {
      default_future_ += policy_->weights[i] * dynamics_.expected_feature(i);
    }
    return;
  }
  gather_features(dynamics_, inputs_);
  append_clock(mlp, model_->objective, steps_after, inputs_);
  default_sums_.resize(mlp.width);
  sums_.resize(mlp.width);
  first_layer(mlp, nullptr, inputs_, default_sums_.data());
  trend_ = policy_->reward_rate * discounted_steps_left(*model_, policy_->discount, steps_after);
  default_future_ = mlp_value(default_sums_.data());
}

// W for the action that was applied last, from how its features differ from the default action's.
double PlainLookahead::future_value() {
  if (is_last_step_) return 0;
  dynamics_.feature_changes(changes_);
  if (policy_->mlp.width == 0 || changes_.empty()) {
    double value = default_future_;
    for (const FeatureValue& change : changes_) value += policy_->weights[change.feature] * change.value;
    return value;
  }
  inputs_.clear();
  for (const FeatureValue& change : changes_)
    inputs_.push_back({change.feature, static_cast<float>(change.value)});
  first_layer(policy_->mlp, default_sums_.data(), inputs_, sums_.data());
  return mlp_value(sums_.data());
}

void PlainLookahead::score(const ir::Action& action) {
  dynamics_.apply(action);
  if (candidates_.size() == scored_) candidates_.emplace_back();
  Candidate& candidate = candidates_[scored_];
  candidate.action = action;
  candidate.reward = dynamics_.reward();
  candidate.score = candidate.reward + policy_->discount * future_value();
  if (candidate.score > candidates_[best_].score) best_ = scored_;
  ++scored_;
}

// Sets `trial_` to `from` with the move made, or taken back where `from` has made it. Where that is illegal,
// one other setting gives way: the first that makes it legal. False if none does.
bool PlainLookahead::make_move(const ir::Action& from, ir::Setting move) {
  moved_ = from;
  const auto at = std::ranges::lower_bound(moved_, move.variable, {}, &ir::Setting::variable);
  if (at == moved_.end() || at->variable != move.variable) {
    moved_.insert(at, move);
  } else if (*at == move) {
    moved_.erase(at);
  } else {
    *at = move;
  }
  trial_ = moved_;
  if (dynamics_.is_legal(trial_)) return true;
  for (std::size_t i = 0; i < moved_.size(); ++i) {
    if (moved_[i].variable == move.variable) continue;
    trial_ = moved_;
    trial_.erase(trial_.begin() + static_cast<std::ptrdiff_t>(i));
    if (dynamics_.is_legal(trial_)) return true;
  }
  return false;
}

// A round scores every move from the best action so far. Then it goes through the moves that gained, largest
// gain first, making each from the best action by then. Rounds end when one gains nothing.
void PlainLookahead::climb(const ir::State& state) {
  if (dynamics_.is_legal({})) {
    score({});
  } else {
    if (!search_) search_.emplace(*model_, program_->budget);
    search_->set_state(state);
    const std::optional<ir::Action> first = search_->first();
    if (!first) return;
    score(*first);
  }
  std::vector<std::pair<double, std::size_t>> gains;  // Negated, so that sorting puts the largest first.
  for (int round = 0; round < climbing_rounds; ++round) {
    const std::size_t start = best_;
    gains.clear();
    for (std::size_t i = 0; i < program_->moves.size(); ++i) {
      if (!make_move(candidates_[start].action, program_->moves[i])) continue;
      score(trial_);
      const double reached = candidates_[scored_ - 1].score;
      if (reached > candidates_[start].score) gains.emplace_back(-reached, i);
    }
    if (gains.empty()) return;
    std::ranges::sort(gains);
    for (std::size_t i = 1; i < gains.size(); ++i) {
      if (make_move(candidates_[best_].action, program_->moves[gains[i].second])) score(trial_);
    }
  }
}

const Candidate& PlainLookahead::choose(const GreedyPolicy& policy, const ir::State& state, int steps_left) {
  policy_ = &policy;
  prepare(state, steps_left - 1);
  if (!program_->actions) {
    climb(state);
  } else {
    for (const ir::Action& action : *program_->actions) {
      if (dynamics_.is_legal(action)) score(action);
    }
  }
  if (scored_ == 0) throw ir::no_legal_action_error(*model_, state);
  return candidates_[best_];
}

}  // namespace fmdp::solver
