#include "solver/tabular/stopping.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/core/limits.hpp"
#include "solver/tabular/policy_chain.hpp"

namespace fmdp::solver {
namespace {

// By state: the first of its loop, or itself.
std::vector<std::uint32_t> leaders_of(const EndComponents& loops) {
  std::vector<std::uint32_t> leaders(loops.of_state.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  for (std::size_t loop = 0; loop < loops.members.size(); ++loop) {
    for (const std::uint32_t state : loops.members[loop]) leaders[state] = loops.members[loop][0];
  }
  return leaders;
}

PolicyChain chain_of(const StoppingProblem& problem, const Decisions& decisions, const ir::Budget& budget) {
  const StateGraph& graph = problem.structure.graph();
  const std::vector<std::uint32_t> leaders = leaders_of(problem.loops);
  PolicyChain chain(graph, budget);
  for (std::uint32_t state = 0; state < leaders.size(); ++state) {
    const std::uint32_t choice = decisions[state];
    if (leaders[state] != state) {
      chain.add_link(leaders[state]);
    } else if (choice == no_choice) {
      chain.add_end(std::isfinite(problem.stops[state]) ? problem.stops[state] : 0);
    } else {
      chain.add_step(problem.rewards[choice], graph.choices[choice].outcome, leaders);
    }
  }
  return chain;
}

double largest_value(const std::vector<double>& values) {
  const auto [low, high] = std::ranges::minmax(values);
  return std::max(-low, high);
}

// By choice: its reward and the mean of the next value, less its own state's.
std::vector<double> advantages(const StoppingProblem& problem, const std::vector<double>& values,
                               const ir::Budget& budget) {
  const StateGraph& graph = problem.structure.graph();
  std::vector<double> expected(graph.outcomes.size()), found(graph.choices.size());
  for (std::size_t outcome = 0; outcome < expected.size(); ++outcome) {
    if (outcome % rows_per_check == 0) budget.check("proving the values");
    expected[outcome] = graph.expect(outcome, values.data());
  }
  for (std::uint32_t choice = 0; choice < found.size(); ++choice)
    found[choice] = problem.rewards[choice] + expected[graph.choices[choice].outcome] -
                    values[problem.structure.owner(choice)];
  return found;
}

// A choice changes only for a clear gain, and values only rise. So no policy on the way can loop for ever.
class StoppingSolver {
 public:
  StoppingSolver(const StoppingProblem& problem, const ir::Budget& budget)
      : problem_(problem),
        graph_(problem.structure.graph()),
        budget_(budget),
        leaders_(leaders_of(problem.loops)) {}

  Stopping run() && {
    StateSet can_stop(leaders_.size());
    for (std::size_t state = 0; state < can_stop.size(); ++state)
      can_stop[state] = std::isfinite(problem_.stops[state]);
    best_ = {std::vector<double>(leaders_.size()), problem_.structure.towards(can_stop, problem_.allowed)};
    chain_of(problem_, best_.decisions, budget_).total(best_.values);
    best_.has_converged = within_limits([&] { return iterate(); }).value_or(false);
    return std::move(best_);
  }

 private:
  bool iterate() {
    constexpr int most_rounds = 100'000, sweeps_per_round = 4;
    constexpr double wariness = 4, noise = 16;
    const double largest_reward = std::ranges::max(problem_.rewards);
    for (int round = 0; round < most_rounds; ++round) {
      Stopping next = best_;
      const double tolerance =
          roundings_ * problem_.rounding * std::max(largest_value(best_.values), largest_reward);
      for (int i = 0; i < sweeps_per_round && sweep(next, tolerance, i % 2 == 0);) ++i;
      best_.sweeps = next.sweeps;
      if (next.decisions == best_.decisions) return true;
      // Errors of evaluation can pass for gains, which then close a loop or lead nowhere.
      const bool ends = chain_of(problem_, next.decisions, budget_).total(next.values);
      double rise = 0;
      for (std::size_t state = 0; state < leaders_.size(); ++state)
        rise += next.values[state] - best_.values[state];
      if (!ends || !(rise > noise * tolerance)) roundings_ *= wariness;
      if (ends && std::isfinite(rise)) best_ = std::move(next);
    }
    return false;
  }

  // Gauss and Seidel's order carries news along a whole path. Returns whether any choice changed.
  bool sweep(Stopping& plan, double tolerance, bool backwards) {
    expected_.assign(graph_.outcomes.size(), NAN);
    bool has_changed = false;
    for (std::uint32_t i = 0; i < leaders_.size(); ++i) {
      if (i % rows_per_check == 0) budget_.check("computing values");
      const std::uint32_t state = backwards ? leaders_.size() - 1 - i : i, leader = leaders_[state];
      for (std::uint32_t choice = graph_.first_choice[state]; choice < graph_.first_choice[state + 1];
           ++choice) {
        if (!problem_.allowed[choice] || problem_.loops.inner[choice]) continue;
        double& expected = expected_[graph_.choices[choice].outcome];
        if (std::isnan(expected))
          expected = graph_.expect(graph_.choices[choice].outcome, plan.values.data());
        const double value = problem_.rewards[choice] + expected;
        if (!(value > plan.values[leader] + tolerance)) continue;
        plan.values[leader] = value;
        has_changed = std::exchange(plan.decisions[leader], choice) != choice || has_changed;
      }
      plan.values[state] = plan.values[leader];
    }
    ++plan.sweeps;
    return has_changed;
  }

  const StoppingProblem& problem_;
  const StateGraph& graph_;
  const ir::Budget& budget_;
  std::vector<std::uint32_t> leaders_;
  std::vector<double> expected_;
  double roundings_ = 2;
  Stopping best_;
};

}  // namespace

Stopping solve_stopping(const StoppingProblem& problem, const ir::Budget& budget) {
  return StoppingSolver(problem, budget).run();
}

double least_total(const StoppingProblem& problem, const Decisions& decisions, std::vector<double> guess,
                   const ir::Budget& budget) {
  const PolicyChain chain = chain_of(problem, decisions, budget);
  if (!chain.total(guess)) return -HUGE_VAL;
  const double least =
      problem.structure.graph().expect(0, chain.least_totals(std::move(guess), problem.rounding).data());
  return std::isfinite(least) ? least : -HUGE_VAL;
}

// Values that no choice improves bound the optimum. These are such but for rounding, so each is raised by
// that much for every step that the nearly best choices can take from it. A loop whose rewards cancel to
// within rounding counts as earning nothing.
double greatest_total(const StoppingProblem& problem, const std::vector<double>& values,
                      const ir::Budget& budget) {
  constexpr double near_share = 1e-6, safety = 4;
  const double size = largest_value(values), margin = 2 * problem.rounding * size;
  const std::vector<double> gains = advantages(problem, values, budget);
  ChoiceSet is_near(gains.size());
  double excess = 0;
  for (std::size_t choice = 0; choice < gains.size(); ++choice) {
    is_near[choice] = problem.allowed[choice] && gains[choice] >= -near_share * size;
    if (is_near[choice]) excess = std::max(excess, gains[choice]);
  }
  for (std::size_t state = 0; state < values.size(); ++state)
    excess = std::max(excess, problem.stops[state] - values[state]);
  if (!(excess <= near_share * size)) return HUGE_VAL;

  const EndComponents loops = problem.structure.end_components(is_near);
  const StoppingProblem longest{problem.structure,
                                is_near,
                                std::vector<double>(gains.size(), 1),
                                std::vector<double>(values.size()),
                                loops,
                                problem.rounding};
  std::vector<double> raised = solve_stopping(longest, budget).values;
  for (std::size_t state = 0; state < raised.size(); ++state)
    raised[state] = values[state] + safety * (excess + margin) * (1 + raised[state]);
  const std::vector<double> left = advantages(problem, raised, budget);
  const double allowance = 2 * problem.rounding * largest_value(raised);
  constexpr double most_cancelling = 1e-9;
  for (std::size_t choice = 0; choice < left.size(); ++choice) {
    if (problem.allowed[choice] &&
        !(left[choice] <= (loops.inner[choice] ? most_cancelling * size : -allowance)))
      return HUGE_VAL;
  }
  return problem.structure.graph().expect(0, raised.data());
}

Decisions through_loops(const StoppingProblem& problem, const Decisions& decisions) {
  const GraphStructure& structure = problem.structure;
  StateSet exits(decisions.size());
  for (const std::uint32_t choice : decisions) {
    if (choice != no_choice) exits[structure.owner(choice)] = true;
  }
  Decisions whole = structure.towards(exits, problem.loops.inner);
  for (const std::uint32_t choice : decisions) {
    if (choice != no_choice) whole[structure.owner(choice)] = choice;
  }
  return whole;
}

}  // namespace fmdp::solver
