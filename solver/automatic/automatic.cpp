// The method that chooses: exact where that fits, and otherwise the best of the others on common episodes.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "solver/certificate/certificate.hpp"
#include "solver/exact/exact.hpp"
#include "solver/limits.hpp"
#include "solver/methods.hpp"
#include "solver/sampled/sampled.hpp"
#include "solver/simulation/contest.hpp"

namespace fmdp::solver {
namespace {

// Shares of the whole time. What a method leaves unused goes to the network.
constexpr double exact_share = 0.25;
constexpr double upper_bound_share = 0.1;
constexpr double factored_share = 0.03;
// With hundreds of variables a network learns slowly, and the factored methods need longer.
constexpr double large_factored_share = 0.2;
constexpr std::size_t many_variables = 200;
constexpr double linear_share = 0.12;
constexpr double trial_share = 0.015;
constexpr double search_share = 0.06;

// More than this gained nothing on the corpus, and leaves the certificate fewer episodes.
constexpr std::uint32_t search_work = 64;

// Within this share of the upper bound, no more time is spent.
constexpr double tight_gap = 0.005;

class AutomaticSolver {
 public:
  AutomaticSolver(const ir::Model& model, const SolveOptions& options)
      : model_(model), options_(options), seconds_(options.budget.seconds_left()), contest_(model, options) {}

  Solution run() && {
    if (std::optional<Solution> exact = try_exact()) return std::move(*exact);
    try_method("the default action", 0, [](const SolveOptions&) { return Solution{}; });
    const double factored = model_.state_count >= many_variables ? large_factored_share : factored_share;
    try_method("policy iteration", factored,
               [&](const SolveOptions& part) { return solve_by_policy_iteration(model_, part); });
    try_method("the approximate LP", factored,
               [&](const SolveOptions& part) { return solve_by_alp(model_, part); });
    if (options_.certificate) {
      options_.report("proving an upper bound");
      upper_ = bound_from_above(model_, contest_.leader().policy, given(upper_bound_share));
    }
    const auto analyse = [&] { return find_relevance(model_, given(linear_share).budget); };
    const Relevance relevance = is_settled() ? Relevance{} : within_limits(analyse).value_or(Relevance{});
    try_method("a linear basis on sampled states", linear_share,
               [&](const SolveOptions& part) { return iterate_on_samples(model_, relevance, part); });
    // The lower bound needs a few dozen episodes, however short the time.
    const double lower_bound_share = std::clamp(1 / seconds_, 0.04, 0.15);
    const double reserved = trial_share + search_share + (options_.certificate ? lower_bound_share : 0);
    try_method(
        "a network on sampled states", options_.budget.seconds_left() / seconds_ - reserved,
        [&](const SolveOptions& part) { return learn_network(model_, relevance, part, good_enough()); });
    try_search();
    return conclude();
  }

 private:
  SolveOptions given(double share) const {
    SolveOptions part = options_;
    part.budget = options_.budget.at_most(share * seconds_);
    return part;
  }

  double good_enough() const { return upper_ ? *upper_ - tight_gap * std::abs(*upper_) : HUGE_VAL; }

  bool is_settled() const {
    if (contest_.empty()) return false;
    const Estimate best = contest_.leading_return();
    return options_.budget.expired() ||
           (contest_.leading_episodes() > 0 && best.mean - 2 * best.standard_error >= good_enough());
  }

  std::optional<Solution> try_exact() {
    ExactLimits limits = exact_limits(options_.budget);
    limits.work = 1e9 * exact_share * std::ceil(seconds_);
    std::optional<Solution> exact =
        within_limits([&] { return solve_exactly(model_, given(2 * exact_share), limits); });
    if (!exact) return std::nullopt;
    if (exact->stop == Stop::converged || options_.budget.interrupted()) {
      exact->notes.insert(exact->notes.begin(),
                          "Chose the exact method, since the reachable states are few.");
      return exact;
    }
    enter("unfinished exact values", std::move(*exact), trial_share, 0);
    return std::nullopt;
  }

  void try_method(const std::string& name, double share,
                  const std::function<Solution(const SolveOptions&)>& method) {
    if (is_settled()) return;
    options_.report("trying " + name);
    const SolveOptions part = given(share);
    std::optional<Solution> solution = within_limits([&] {
      try {
        return method(part);
      } catch (const ir::Error& error) {
        if (error.has_code("memory-limit")) starved_.push_back(name);
        throw;
      }
    });
    cut_short_ = solution ? solution->stop == Stop::time_limit : cut_short_ || part.budget.expired();
    if (solution) enter(name, std::move(*solution), trial_share, 0);
  }

  void try_search() {
    const auto* greedy = std::get_if<GreedyPolicy>(&contest_.leader().policy);
    if (greedy == nullptr || is_settled()) return;
    options_.report("trying search");
    Solution searching = contest_.leader();
    std::get<GreedyPolicy>(searching.policy).search_work = search_work;
    enter(chosen_ + ", with search", std::move(searching), search_share, 0.5);
  }

  void enter(const std::string& name, Solution solution, double share, double margin) {
    const double seconds = share * std::min(60.0, std::ceil(seconds_));
    const auto play = [&] {
      return contest_.enter(std::move(solution), seconds, margin, given(share).budget);
    };
    // If the first cannot even be played there is nothing to fall back on, and the user must hear why.
    const std::optional<Contest::Result> trial = contest_.empty() ? play() : within_limits(play);
    measured_ += trial && trial->mean ? 1 : 0;
    if (trial && trial->leads) chosen_ = name;
    const bool measured = trial && trial->mean;
    results_.push_back(measured ? fmt::format("{} {:.5g}", name, *trial->mean)
                                : name + " too slow to measure");
  }

  std::vector<std::string> explain_choice() const {
    std::vector<std::string> notes{fmt::format(
        "Chose {}: solving exactly did not fit, and {}.", chosen_,
        measured_ > 1 ? "it did best in simulation" : "no two policies could be compared within the limits")};
    if (measured_ > 1)
      notes.push_back(fmt::format("Mean returns on common episodes: {}.", fmt::join(results_, "; ")));
    if (!starved_.empty())
      notes.push_back(fmt::format("Left out for lack of memory: {}.", fmt::join(starved_, "; ")));
    return notes;
  }

  Solution conclude() {
    Solution solution = std::move(contest_.leader());
    solution.stop = cut_short_ || options_.budget.expired() ? stop_reason(options_.budget) : Stop::converged;
    const std::vector<std::string> reasons = explain_choice();
    solution.notes.insert(solution.notes.begin(), reasons.begin(), reasons.end());
    if (!options_.certificate) return solution;
    options_.report("measuring the policy's return");
    solution.certificate =
        with_upper(bound_from_below(model_, solution.policy, given(0.25 - upper_bound_share)), upper_);
    return solution;
  }

  const ir::Model& model_;
  const SolveOptions& options_;
  double seconds_;
  Contest contest_;
  std::optional<double> upper_;
  std::string chosen_;
  std::vector<std::string> results_;
  std::vector<std::string> starved_;  // The methods for which memory was too short.
  int measured_ = 0;
  bool cut_short_ = false;
};

}  // namespace

Solution solve_automatically(const ir::Model& model, const SolveOptions& options) {
  return AutomaticSolver(model, options).run();
}

}  // namespace fmdp::solver
