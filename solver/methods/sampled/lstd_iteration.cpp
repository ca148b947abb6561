// Policy iteration on sampled states: fit, try the greedy policy, and keep the growth that raises its return.

#include <fmt/format.h>

#include "solver/basis/basis.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods/sampled/growing_basis.hpp"
#include "solver/methods/sampled/initial_value.hpp"
#include "solver/methods/sampled/lstd.hpp"
#include "solver/methods/sampled/sampled.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {
namespace {

class LstdIteration {
 public:
  LstdIteration(const ir::Model& model, const Relevance& relevance, const SolveOptions& options)
      : model_(model),
        options_(options),
        discount_(planning_discount(model, options)),
        basis_(model, relevance, options.budget),
        contest_(model, options),
        random_(options.seed, 1) {}

  Solution run() && {
    Stop stop = Stop::converged;
    try {
      grow_and_iterate();
      if (!has_iterations_left()) stop = Stop::max_iterations;
    } catch (const ir::Error& error) {
      if (contest_.empty() || !is_limit(error)) throw;
      if (options_.budget.expired()) {
        stop = stop_reason(options_.budget);
      } else {
        notes_.push_back(fmt::format("The basis stopped growing: {}.", error.what()));
      }
    }
    if (contest_.empty()) throw no_fit_error();
    Solution solution = std::move(contest_.leader());
    solution.stop = stop;
    solution.iterations = static_cast<int>(trace_.size());
    solution.trace = std::move(trace_);
    solution.notes = std::move(notes_);
    if (discount_ != model_.discount || model_.horizon) solution.plan_discount = discount_;
    return solution;
  }

 private:
  ir::Error no_fit_error() const {
    const ir::Range reward = reward_range(model_);
    const double largest = std::max(-reward.low, reward.high);
    if (std::isfinite(largest) && largest > 1e300) return overflow_error(model_);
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
    for (int failures = 0; failures < 2;) {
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
    GreedyPolicy policy = basis_.policy(
        contest_.empty() ? std::vector<double>() : std::get<GreedyPolicy>(contest_.leader().policy).weights,
        discount_);
    Lstd equations(model_, policy, options_);
    bool led = false;
    for (int failures = 0; failures < 2 && has_iterations_left();) {
      const double start = options_.budget.seconds_spent();
      options_.report(fmt::format("iteration {}: {} basis functions", trace_.size() + 1, basis_.size()));
      sample_ = equations.add_episodes(policy, random_);
      std::optional<std::vector<double>> weights = equations.solve();
      if (!weights) break;
      policy.weights = std::move(*weights);
      Solution fit{.policy = policy, .method = Method::sampled, .basis_size = basis_.size()};
      fit.initial_value = linear_initial_value(model_, policy, options_.budget);
      fit.mean_value = linear_mean_value(model_, policy, options_.budget);
      trace_.push_back({fit.initial_value});
      // A larger basis must earn its place, while a later fit of the same one is the truer on a tie.
      const bool first = contest_.empty();
      const Contest::Result trial = contest_.enter(std::move(fit), 0.1, led ? -0.5 : 0.5, options_.budget);
      trace_.back().seconds = options_.budget.seconds_spent() - start;
      led = led || trial.leads;
      failures = first || trial.gain.mean > 0.5 * trial.gain.standard_error ? 0 : failures + 1;
    }
    return led;
  }

  const ir::Model& model_;
  const SolveOptions& options_;
  double discount_;
  GrowingBasis basis_;
  Contest contest_;
  ir::Random random_;
  StateSample sample_;
  std::vector<Iteration> trace_;
  std::vector<std::string> notes_;
};

}  // namespace

Solution iterate_lstd(const ir::Model& model, const Relevance& relevance, const SolveOptions& options) {
  return LstdIteration(model, relevance, options).run();
}

}  // namespace fmdp::solver
