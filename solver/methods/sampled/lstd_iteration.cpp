// Policy iteration by LSTD: fit, try the greedy policy, and keep the growth that raises its return.

#include <fmt/format.h>

#include "solver/basis/basis.hpp"
#include "solver/basis/features.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods/sampled/growing_basis.hpp"
#include "solver/methods/sampled/lstd.hpp"
#include "solver/methods/sampled/sampled.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/simulation/standings.hpp"

namespace fmdp::solver {
namespace {

class LstdIteration {
 public:
  LstdIteration(const ir::Model& model, const Findings& findings, const SolveOptions& options)
      : model_(model),
        options_(options),
        objective_(planning_objective(model, options)),
        basis_(model, findings, options.budget),
        standings_(model),
        random_(options.seed, 1) {}

  Solution run() && {
    Stop stop = Stop::converged;
    try {
      grow_and_iterate();
      if (!has_iterations_left()) stop = Stop::max_iterations;
    } catch (const ir::Error& error) {
      if (standings_.empty() || !is_limit(error)) throw;
      if (options_.budget.expired()) {
        stop = stop_reason(options_.budget);
      } else {
        notes_.push_back(fmt::format("The basis stopped growing: {}.", error.what()));
      }
    }
    if (standings_.empty()) throw no_fit_error();
    Solution solution = std::move(standings_).take_leader();
    solution.stop = stop;
    solution.iterations = static_cast<int>(trace_.size());
    solution.trace = std::move(trace_);
    solution.notes = std::move(notes_);
    if (objective_ != model_.objective) solution.plan_discount = objective_.discount;
    return solution;
  }

 private:
  static constexpr double trial_seconds = 0.1;  // About as long as a fit takes.
  static constexpr int patience = 2;            // Failures in a row: one may be chance.
  static constexpr double margin = 0.5;  // Standard errors: trials are short, so a hint of a gain must do.

  ir::Error no_fit_error() const {
    const ir::Range reward = reward_range(model_);
    const double largest = std::max(-reward.low, reward.high);
    constexpr double overflowing = 1e300;  // A sum over a sample may then pass the largest double.
    if (std::isfinite(largest) && largest > overflowing) return overflow_error(model_);
    return {ir::Fault::input, "singular-system",
            "the sampled equations have no solution; look for rewards or basis functions that overflow"};
  }

  bool has_iterations_left() const { return std::ssize(trace_) < std::max(1, options_.max_iterations); }

  void grow_and_iterate() {
    const ir::Budget& budget = options_.budget;
    const bool growing = grows(model_, options_.basis);
    if (options_.basis == BasisChoice::model || growing) basis_.add_model_basis(budget);
    if (options_.basis != BasisChoice::model || growing) basis_.add_singles();
    iterate();
    if (options_.basis == BasisChoice::pairs) try_growth("pairs", [&] { basis_.add_pairs(sample_, budget); });
    if (!growing) return;
    try_growth("the reward's terms", [&] { basis_.add_reward_terms(); });
    try_growth("pairs", [&] { basis_.add_pairs(sample_, budget); });
    try_growth("back-projections", [&] { basis_.add_back_projections(budget); });
    for (int failures = 0; failures < patience;) {
      failures += !try_growth("conjunctions", [&] { basis_.add_conjunctions(sample_, budget); });
    }
  }

  bool try_growth(std::string_view kind, const std::function<void()>& grow) {
    if (!has_iterations_left()) return false;
    const std::size_t before = basis_.size();
    grow();
    const std::size_t added = basis_.size() - before;
    if (added > 0 && iterate()) {
      notes_.push_back(fmt::format("Adding {} ({}) raised the simulated return.", kind, added));
      return true;
    }
    basis_.truncate(before);
    return false;
  }

  // Iterates on the present basis until two fits in a row fail to gain. True if any led.
  bool iterate() {
    GreedyPolicy policy = basis_.policy(leading_weights_, objective_.discount);
    Lstd equations(model_, policy, options_);
    bool led = false;
    for (int failures = 0; failures < patience && has_iterations_left();) {
      const double start = options_.budget.seconds_spent();
      options_.report(fmt::format("iteration {}: {} basis functions", trace_.size() + 1, basis_.size()));
      sample_ = equations.add_episodes(policy, random_);
      std::optional<std::vector<double>> weights = equations.solve();
      if (!weights) break;
      policy.weights = std::move(*weights);
      Solution fit{.policy = policy, .basis_size = basis_.size()};
      fit.initial_value =
          weighted_mean(model_, policy.pool, policy.features, policy.weights, true, options_.budget);
      fit.mean_value =
          weighted_mean(model_, policy.pool, policy.features, policy.weights, false, options_.budget);
      trace_.push_back({fit.initial_value});
      // A larger basis must earn its place, while a later fit of the same one is the truer on a tie.
      const bool first = standings_.empty();
      std::vector<double> returns = play_trial(model_, fit.policy, trial_seconds, options_);
      const Standings::Result trial =
          standings_.add({"", std::move(fit), std::move(returns), led ? -margin : margin});
      if (trial.leads) leading_weights_ = policy.weights;
      trace_.back().seconds = options_.budget.seconds_spent() - start;
      led = led || trial.leads;
      failures = first || trial.gain.mean > margin * trial.gain.standard_error ? 0 : failures + 1;
    }
    return led;
  }

  const ir::Model& model_;
  const SolveOptions& options_;
  ir::Objective objective_;
  GrowingBasis basis_;
  Standings standings_;
  std::vector<double> leading_weights_;
  ir::Random random_;
  StateSample sample_;
  std::vector<Iteration> trace_;
  std::vector<std::string> notes_;
};

}  // namespace

Solution iterate_lstd(const ir::Model& model, const Findings& findings, const SolveOptions& options) {
  return LstdIteration(model, findings, options).run();
}

}  // namespace fmdp::solver
