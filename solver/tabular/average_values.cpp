// The long-run reward per step. Every policy stays in some end component in the end, so it is the best gain
// of each, then the best choice among them, and then the best way there.
#include <algorithm>

#include "solver/tabular/component_gains.hpp"
#include "solver/tabular/endless_values.hpp"
#include "solver/tabular/stopping.hpp"

namespace fmdp::solver {
namespace {

class AverageSolver {
 public:
  AverageSolver(const StateGraph& graph, double rounding, const ir::Budget& budget)
      : graph_(graph),
        rounding_(rounding),
        budget_(budget),
        structure_(graph, budget),
        allowed_(safe_choices(structure_)),
        components_(structure_.end_components(allowed_)),
        no_loops_{
            std::vector<std::uint32_t>(structure_.states(), UINT32_MAX), {{}, 0}, ChoiceSet(allowed_.size())},
        solved_(solve_components(graph, components_, rounding, budget.share(solving_share))) {}

  EndlessValues run() && {
    EndlessValues result{.lower = std::ranges::min(solved_.gains, {}, &ir::Range::low).low,
                         .upper = std::ranges::max(solved_.gains, {}, &ir::Range::high).high};
    constexpr double alike = 1e-10;
    const double size = std::max(-result.lower, result.upper);
    const bool has_one_gain = components_.members.size() == 1 || result.upper - result.lower <= alike * size;
    gains_.assign(structure_.states(), (result.lower + result.upper) / 2);
    stays_.assign(components_.members.size(), true);
    if (!has_one_gain) result.upper = std::min(result.upper, choose_components());

    const StoppingProblem way = way_there(has_one_gain ? HUGE_VAL : alike * size);
    const Stopping best = solve_stopping(way, budget_);
    if (!has_one_gain) {
      const StoppingProblem reached{
          structure_, way.allowed, std::vector<double>(allowed_.size()), stops_at(&ir::Range::low),
          no_loops_,  rounding_};
      result.lower = std::max(result.lower, within_limits([&] {
                                              return least_total(reached, best.decisions, gains_, budget_);
                                            }).value_or(-HUGE_VAL));
    }
    result.values = best.values;
    result.decisions = best.decisions;
    for (std::uint32_t state = 0; state < structure_.states(); ++state) {
      if (stays_in(state)) result.decisions[state] = solved_.decisions[state];
    }
    if (!has_one_gain) add_gains(way.allowed, result.values);
    for (std::uint32_t state = 0; state < structure_.states(); ++state) {
      if (result.decisions[state] == no_choice) result.values[state] = -HUGE_VAL;
    }
    result.initial = graph_.expect(0, gains_.data());
    result.sweeps = solved_.sweeps + best.sweeps;
    result.has_converged = solved_.has_converged && best.has_converged;
    return result;
  }

 private:
  static constexpr double solving_share = 0.7;

  static ChoiceSet safe_choices(const GraphStructure& structure) {
    ChoiceSet allowed = structure.all_choices();
    structure.avoid_dead_ends(allowed);
    return allowed;
  }

  bool stays_in(std::uint32_t state) const {
    return components_.of_state[state] < stays_.size() && stays_[components_.of_state[state]];
  }

  std::vector<double> stops_at(double ir::Range::*side) const {
    std::vector<double> stops(structure_.states(), -HUGE_VAL);
    for (std::uint32_t state = 0; state < stops.size(); ++state) {
      if (stays_in(state)) stops[state] = solved_.gains[components_.of_state[state]].*side;
    }
    return stops;
  }

  // Sets each state's gain, and which components are worth staying in. Returns a bound on the start's gain.
  double choose_components() {
    const StoppingProblem problem{
        structure_,  allowed_, std::vector<double>(allowed_.size()), stops_at(&ir::Range::high),
        components_, rounding_};
    const Stopping best = solve_stopping(problem, budget_.share(solving_share));
    solved_.has_converged = solved_.has_converged && best.has_converged;
    gains_ = best.values;
    routes_ = through_loops(problem, best.decisions);
    for (std::size_t component = 0; component < stays_.size(); ++component)
      stays_[component] = best.decisions[components_.members[component][0]] == no_choice;
    return within_limits([&] { return greatest_total(problem, gains_, budget_.share(solving_share)); })
        .value_or(HUGE_VAL);
  }

  double gain_lost(std::uint32_t choice) const {
    return gains_[structure_.owner(choice)] - graph_.expect(graph_.choices[choice].outcome, gains_.data());
  }

  // Among the choices that keep the gain, those that earn most above it before they arrive.
  StoppingProblem way_there(double tolerance) const {
    StoppingProblem way{structure_, allowed_, {}, solved_.values, no_loops_, rounding_};
    for (std::uint32_t choice = 0; choice < allowed_.size(); ++choice) {
      const std::uint32_t state = structure_.owner(choice);
      way.rewards.push_back(graph_.choices[choice].reward - gains_[state]);
      way.allowed[choice] = allowed_[choice] && !stays_in(state) &&
                            (routes_.empty() || routes_[state] == choice || gain_lost(choice) <= tolerance);
    }
    for (std::uint32_t state = 0; state < way.stops.size(); ++state) {
      if (!stays_in(state)) way.stops[state] = -HUGE_VAL;
    }
    return way;
  }

  // Adds so many steps of each state's gain that no choice which loses some looks best.
  void add_gains(const ChoiceSet& keeps_gain, std::vector<double>& values) const {
    constexpr double least_loss = 1e-9, safety = 2;
    double steps = 0;
    for (std::uint32_t choice = 0; choice < allowed_.size(); ++choice) {
      const std::uint32_t state = structure_.owner(choice);
      if (!allowed_[choice] || keeps_gain[choice] || components_.inner[choice]) continue;
      const double lead = graph_.choices[choice].reward - gains_[state] +
                          graph_.expect(graph_.choices[choice].outcome, values.data()) - values[state];
      if (const double loss = gain_lost(choice); loss > least_loss * std::abs(lead))
        steps = std::max(steps, safety * lead / loss);
    }
    for (std::size_t state = 0; state < values.size(); ++state) values[state] += steps * gains_[state];
  }

  const StateGraph& graph_;
  double rounding_;
  const ir::Budget& budget_;
  GraphStructure structure_;
  ChoiceSet allowed_;
  EndComponents components_, no_loops_;
  ComponentGains solved_;
  std::vector<double> gains_;  // By state.
  std::vector<bool> stays_;    // By component.
  Decisions routes_;           // To those, where the gains differ.
};

}  // namespace

EndlessValues average_values(const StateGraph& graph, double rounding, const ir::Budget& budget) {
  return AverageSolver(graph, rounding, budget).run();
}

}  // namespace fmdp::solver
