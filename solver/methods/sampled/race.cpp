// Shares the time among the learners: the quick ones first, and then whichever is still improving.
#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <deque>

#include "solver/core/limits.hpp"
#include "solver/methods/method.hpp"
#include "solver/methods/sampled/decomposition.hpp"
#include "solver/methods/sampled/policy_gradient.hpp"
#include "solver/methods/sampled/sampled.hpp"
#include "solver/methods/sampled/steady_trial.hpp"
#include "solver/methods/sampled/td_learner.hpp"
#include "solver/numeric/statistics.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {
namespace {

// Shares of the whole time, or of a minute where there is more.
constexpr double linear_turn = 0.04;  // Linear learners are quick, and not every turn is a gain.
constexpr double mlp_turn = 0.16;     // An MLP starts slowly.
constexpr double later_turn = 0.1;    // Long enough for trials to take little.
constexpr double turn_trial = 0.01;   // Tells about a percent apart.
constexpr double last_trials = 0.04;  // For those that are too close to tell so.
constexpr double search_trial = 0.06;
constexpr int most_stretches = 3;   // Each has a trial.
constexpr double close_errors = 2;  // The standard errors within which a lead is in doubt.
// More than this gained nothing on the corpus, and leaves the certificate fewer episodes.
constexpr std::uint32_t search_work = 64;

struct Runner {
  std::string name;
  std::unique_ptr<Learner> learner;  // Null once it can do no more.
  GreedyPolicy policy;               // Its best so far.
  std::vector<double> returns;
  double episode_seconds = HUGE_VAL;
  double share = 0;  // Of the time, so far.
  int turns = 0;
  Estimate gain;  // In its last turn.
};

// Where there is no comparing them, the one that has had more time is ahead.
Estimate lead(const Runner& runner, const Runner& other) {
  if (std::min(runner.returns.size(), other.returns.size()) < 2)
    return {runner.share > other.share ? DBL_MIN : -DBL_MIN, HUGE_VAL};
  return sharpest_gain(estimate(runner.returns), runner.returns, estimate(other.returns), other.returns);
}

bool is_clear(const Estimate& gain) { return gain.mean > close_errors * gain.standard_error; }

class Race {
 public:
  Race(const ir::Model& model, const Findings& findings, const SolveOptions& options, double good_enough)
      : options_(options),
        worst_return_(worst_return(model)),
        seconds_(std::min(options.budget.seconds_left(), default_seconds)),
        good_enough_(good_enough),
        bench_(model, findings, options),
        critic_(bench_) {}

  NamedSolution run(const FactoredValue* fitted) && {
    try_out(enter("the best immediate reward", nullptr), turn_trial / 2);
    const std::optional<RelaxedPlanner> planner =
        planner_if_needed(bench_, options_.budget.share(later_turn));
    if (planner) {
      enter("the prices of a relaxed plan", nullptr).policy = planner->last_guide();
      try_out(runners_.back(), turn_trial);
    }
    if (fitted != nullptr) {
      enter("the prices of a factored fit", nullptr).policy.weights = bench_.basis.weights_near(*fitted);
      try_out(runners_.back(), turn_trial);
    }
    Runner& parts = enter("the prices of a decomposition", std::make_unique<Decomposition>(bench_));
    const bool has_parts = bench_.findings.parts > 1;
    start_linear(parts, has_parts ? 2 : 1);
    const bool parts_help = has_parts && &leader() == &parts;
    tuned_ = &enter("prices tuned by policy gradient", nullptr);
    restart_tuning();
    start_linear(*tuned_, 1);
    within_limits([&] {
      constexpr double seconds_for_width = 15;  // About when a wide MLP catches up.
      auto learner = std::make_unique<TdLearner>(
          bench_, parts_help ? parts.policy : bench_.myopic, planner,
          seconds_ < seconds_for_width ? TdLearner::narrow : TdLearner::wide, options_.budget);
      network_ = &enter("a network on sampled states", std::move(learner));
      take_turn(*network_, mlp_turn);
      return true;
    });
    while (!is_over()) {
      Runner& runner = most_promising();
      take_turn(runner, &runner == network_ ? later_turn : linear_turn);
    }
    return conclude();
  }

 private:
  Runner& enter(const char* name, std::unique_ptr<Learner> learner) {
    return runners_.emplace_back(Runner{name, std::move(learner), bench_.myopic});
  }

  void try_out(Runner& runner, double share, std::size_t fewest_episodes = 8) {
    constexpr double most_overrun = 6;  // For the sake of those few episodes.
    const ir::Budget budget = options_.budget.at_most(std::max(share, most_overrun * turn_trial) * seconds_);
    runner.returns =
        play_steady_trial(bench_, critic_, runner.policy,
                          {.seconds = share * seconds_, .fewest_episodes = fewest_episodes}, budget);
    runner.episode_seconds = budget.seconds_spent() / static_cast<double>(runner.returns.size());
  }

  Runner& leader(const Runner* left_out = nullptr) {
    Runner* best = &runners_.front();
    for (Runner& runner : runners_)
      best = &runner != left_out && lead(runner, *best).mean > 0 ? &runner : best;
    return *best;
  }

  bool can_try_search(const Runner& runner) const {
    const double episodes = search_trial * seconds_ / (runner.episode_seconds * search_work);
    if (!(episodes > fewest_trial_episodes)) return false;
    // The certificate will have about as many. Search gains a few percent, which is not worth its ruin.
    constexpr double most_shortfall = 0.25;
    const double mean = estimate(runner.returns).mean;
    return !options_.certificate ||
           betting_shortfall(mean, worst_return_) / episodes < most_shortfall * std::abs(mean);
  }
  double seconds_to_learn() {
    return options_.budget.seconds_left() -
           seconds_ * (turn_trial + last_trials + most_stretches * turn_trial +
                       (can_try_search(leader()) ? search_trial : 0));
  }

  bool is_tight() {
    const Estimate best = estimate(leader().returns);
    return leader().returns.size() >= fewest_trial_episodes &&
           best.mean - close_errors * best.standard_error >= good_enough_;
  }
  bool has_settled() const {
    constexpr double patience = 8;  // Returns often rise again after a plateau.
    return shares_ > std::max(1.0, patience * shares_at_last_gain_);
  }
  bool is_over() {
    return is_tight() || has_settled() || seconds_to_learn() <= turn_trial * seconds_ ||
           std::ranges::none_of(runners_, [](const Runner& runner) { return runner.learner != nullptr; });
  }

  void start_linear(Runner& runner, int fewest_turns) {
    constexpr int most_turns = 6;  // The MLP must have its chance.
    for (int turn = 0; turn < most_turns; ++turn) {
      if (turn >= fewest_turns && (&leader() != &runner || !is_clear(runner.gain))) return;
      take_turn(runner, linear_turn);
    }
  }

  void restart_tuning() {
    tuned_->learner = std::make_unique<PolicyGradient>(bench_, critic_, leader(network_).policy, heat_);
  }

  void take_turn(Runner& runner, double share) {
    if (is_over() || !runner.learner) return;
    constexpr double longest_turn = 1.4;  // Sooner than leave a short one.
    const double left = seconds_to_learn();
    const ir::Budget turn =
        options_.budget.at_most(left < longest_turn * share * seconds_ ? left : share * seconds_);
    const ir::Budget overtime = options_.budget.at_most(std::min(left, 2 * share * seconds_));
    const std::optional<bool> went_well = within_limits([&] {
      while (!turn.expired()) runner.learner->learn(overtime);
      return true;
    });
    Runner after{.policy = runner.learner->policy(), .share = runner.share + share};
    if (!went_well && !overtime.expired()) runner.learner.reset();
    try_out(after, turn_trial);
    runner.gain = lead(after, runner.turns == 0 ? leader() : runner);
    runner.share = after.share;
    shares_ += share;
    if (is_clear(lead(after, leader()))) shares_at_last_gain_ = shares_;
    options_.report(fmt::format("{}: a return of {:.5g}", runner.name, estimate(after.returns).mean));
    const bool has_lost = runner.gain.mean < -runner.gain.standard_error;
    // Longer learning is better unless the trial shows otherwise, which for a mean of backups must be clear.
    const bool is_steady = &runner != tuned_ && &runner != network_;
    if (runner.turns++ == 0 ||
        !(is_steady ? is_clear({-runner.gain.mean, runner.gain.standard_error}) : has_lost)) {
      runner.policy = std::move(after.policy);
      runner.returns = std::move(after.returns);
      runner.episode_seconds = after.episode_seconds;
    }
    if (&runner == tuned_ && has_lost) {
      constexpr double cooling = 0.4;  // It has explored too widely.
      heat_ *= cooling;
      restart_tuning();
    }
  }

  // Whether it leads, or could with a few more turns like its last.
  bool could_win(const Runner& runner) {
    constexpr double turns_ahead = 3;
    // An MLP's returns often rise after a plateau, so it goes on while it is near.
    constexpr double mlp_least_share = 0.4, near = 0.05;
    const Estimate behind = lead(leader(), runner);
    const double hope = runner.turns > 1 ? turns_ahead * std::max(runner.gain.mean, 0.0) : 0;
    if (behind.mean <= hope + close_errors * behind.standard_error) return true;
    if (&runner != network_) return &runner == tuned_ && runner.turns == 1 && &leader() != network_;
    return runner.turns == 1 ||
           (runner.share < mlp_least_share && behind.mean < near * std::abs(estimate(runner.returns).mean));
  }

  // Of those that could win, the one that has had least time for its needs. An MLP needs most, and a policy
  // gradient that has stopped gaining seldom starts again.
  Runner& most_promising() {
    constexpr double close_mlp_needs = 6, steady_needs = 3;
    const auto claim = [&](const Runner& runner) {
      const bool is_steady =
          &runner == network_ || (&runner == &leader() && (&runner != tuned_ || is_clear(runner.gain)));
      const bool is_close_mlp = &runner == network_ && !is_clear(lead(leader(), runner));
      const double needs = is_close_mlp ? close_mlp_needs : is_steady ? steady_needs : 1;
      return std::tuple(runner.learner == nullptr, !could_win(runner), runner.share / needs);
    };
    return *std::ranges::min_element(runners_, {}, claim);
  }

  Runner& run_off() {
    std::vector<Runner*> close;
    for (Runner& runner : runners_) {
      const Estimate behind = lead(leader(), runner);
      if (&runner == &leader() || (behind.mean != 0 && !is_clear(behind))) close.push_back(&runner);
    }
    for (std::size_t i = 0; close.size() > 1 && i < close.size(); ++i) {
      Runner again{.policy = close[i]->policy};
      try_out(again, last_trials / static_cast<double>(close.size()), 0);
      if (again.returns.size() > close[i]->returns.size()) close[i]->returns = std::move(again.returns);
    }
    return leader();
  }

  // Fitted values tend to be too flat, which tips choices against a cost now for a gain later.
  void stretch(Runner& winner) {
    constexpr double step = 1.05;
    double factor = step;
    for (int tries = 0; tries < most_stretches && !is_tight(); ++tries) {
      Runner stretched{.policy = winner.policy};
      stretched.policy.mlp.scale *= factor;
      for (double& weight : stretched.policy.weights) weight *= factor;
      try_out(stretched, turn_trial);
      const Estimate gain = lead(stretched, winner);
      // An MLP is known to be too flat, so a hint of a gain will do.
      if (&winner == network_ ? gain.mean > gain.standard_error : is_clear(gain)) {
        winner.policy = std::move(stretched.policy);
        winner.returns = std::move(stretched.returns);
      } else if (tries == 0) {
        factor = 1 / step;
      } else {
        return;
      }
    }
  }

  // It makes a policy far slower to play, so its gain must be clear.
  void try_search(Runner& winner) {
    if (!can_try_search(winner) || is_tight()) return;
    options_.report("trying search");
    Runner searching{winner.name + ", with search", nullptr, winner.policy};
    searching.policy.search_work = search_work;
    try_out(searching, search_trial, 0);
    if (searching.returns.size() >= fewest_trial_episodes && is_clear(lead(searching, winner))) {
      winner.name = std::move(searching.name);
      winner.policy = std::move(searching.policy);
    }
  }

  NamedSolution conclude() {
    const bool converged = is_tight() || has_settled();
    Runner& winner = run_off();
    Solution solution = greedy_solution(bench_, winner.policy);
    stretch(winner);
    try_search(winner);
    winner.policy.only_prices = &winner != network_;
    if (winner.policy.only_prices) solution.initial_value.reset();
    solution.policy = std::move(winner.policy);
    solution.iterations = std::max(1, winner.turns);
    solution.stop = converged ? Stop::converged : stop_reason(options_.budget);
    return {winner.name, std::move(solution)};
  }

  const SolveOptions& options_;
  double worst_return_;
  double seconds_;
  double good_enough_;
  Workbench bench_;
  Critic critic_;
  std::deque<Runner> runners_;
  Runner *tuned_ = nullptr, *network_ = nullptr;
  double shares_ = 0, shares_at_last_gain_ = 0;  // Of the time, in all turns.
  double heat_ = 1;                              // Of the policy gradient.
};

}  // namespace

NamedSolution race_learners(const ir::Model& model, const Findings& findings, const SolveOptions& options,
                            double good_enough, const FactoredValue* fitted) {
  return Race(model, findings, options, good_enough).run(fitted);
}

}  // namespace fmdp::solver
