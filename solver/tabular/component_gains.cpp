#include "solver/tabular/component_gains.hpp"

#include <algorithm>
#include <cmath>

#include "solver/core/limits.hpp"
#include "solver/tabular/policy_chain.hpp"

namespace fmdp::solver {
namespace {

// Damped value iteration, which periods do not upset, gives a start. Policy iteration goes on from there,
// under a discount that it takes ever nearer to 1: its equations then have a solution whatever classes a
// policy has.
class GainSolver {
 public:
  GainSolver(const StateGraph& graph, const EndComponents& components, double rounding,
             const ir::Budget& budget)
      : graph_(graph),
        components_(components),
        rounding_(rounding),
        budget_(budget),
        values_(graph.states.size()),
        row_of_(graph.states.size()),
        expected_(graph.outcomes.size(), NAN),
        result_{.values = values_, .decisions = Decisions(graph.states.size(), no_choice)} {}

  ComponentGains run() && {
    for (std::size_t component = 0; component < components_.members.size(); ++component)
      solve(components_.members[component]);
    return std::move(result_);
  }

 private:
  struct Best {
    std::uint32_t choice = no_choice;
    double value = -HUGE_VAL;
  };

  void solve(std::span<const std::uint32_t> members) {
    constexpr int plain_sweeps = 30, most_sweeps = 1000;
    members_ = members;
    list_outcomes();
    result_.gains.push_back({-HUGE_VAL, HUGE_VAL, false});
    policy_.assign(members.size(), no_choice);
    leak_ = first_leak;
    int sweeps = 1;
    for (; !measure() && sweeps < most_sweeps; ++sweeps) {
      const auto step = [&] { return sweeps <= plain_sweeps ? damp() : improve(); };
      const std::optional<bool> goes_on = budget_.expired() ? std::nullopt : within_limits(step);
      if (!goes_on) result_.has_converged = false;
      if (!goes_on.value_or(false)) break;
    }
    result_.sweeps = std::max(result_.sweeps, sweeps);
  }

  void list_outcomes() {
    outcomes_.clear();
    for (std::uint32_t row = 0; row < members_.size(); ++row) {
      row_of_[members_[row]] = row;
      each_choice(members_[row], [&](std::uint32_t choice) {
        const std::uint32_t outcome = graph_.choices[choice].outcome;
        if (std::isnan(std::exchange(expected_[outcome], 0))) outcomes_.push_back(outcome);
      });
    }
  }

  template <class Visit>
  void each_choice(std::uint32_t state, Visit visit) const {
    for (std::uint32_t choice = graph_.first_choice[state]; choice < graph_.first_choice[state + 1];
         ++choice) {
      if (components_.inner[choice]) visit(choice);
    }
  }

  double value_of(std::uint32_t choice, double leak) const {
    return graph_.choices[choice].reward + (1 - leak) * expected_[graph_.choices[choice].outcome];
  }

  // The first that is best, up to rounding.
  Best best_in(std::uint32_t state, double leak) const {
    Best best;
    each_choice(state, [&](std::uint32_t choice) {
      if (const double value = value_of(choice, leak); value > best.value + margin_) best = {choice, value};
    });
    return best;
  }

  // Keeps the values if they prove the narrowest range so far. Returns whether that is narrow enough.
  bool measure() {
    for (const std::uint32_t outcome : outcomes_) expected_[outcome] = graph_.expect(outcome, values_.data());
    double size = 0;
    for (const std::uint32_t state : members_) size = std::max(size, std::abs(values_[state]));
    margin_ = 2 * rounding_ * size;
    greedy_.clear();
    ir::Range residual{HUGE_VAL, -HUGE_VAL, false};
    for (const std::uint32_t state : members_) {
      const double rise = greedy_.emplace_back(best_in(state, 0)).value - values_[state];
      residual = {std::min(residual.low, rise), std::max(residual.high, rise), false};
    }
    gain_ = (residual.low + residual.high) / 2;
    const double allowance = margin_ + rounding_ * std::max(-residual.low, residual.high);
    const ir::Range proved{residual.low - allowance, residual.high + allowance + margin_, false};
    ir::Range& kept = result_.gains.back();
    if (proved.high - proved.low < kept.high - kept.low) {
      kept = proved;
      for (std::size_t row = 0; row < members_.size(); ++row) {
        result_.values[members_[row]] = values_[members_[row]];
        result_.decisions[members_[row]] = greedy_[row].choice;
      }
    }
    constexpr double tolerance = 1e-11;  // Relative, and well below the digits that are shown.
    return !(residual.high - residual.low > std::max(2 * allowance, tolerance * std::abs(gain_)));
  }

  bool damp() {
    constexpr double step = 0.7;
    for (std::size_t row = 0; row < members_.size(); ++row)
      values_[members_[row]] += step * (greedy_[row].value - values_[members_[row]] - gain_);
    return true;
  }

  // False once there is nothing left to try.
  bool improve() {
    constexpr double shrinking = 1e-3, least_leak = 1e-17;
    bool has_changed = false;
    for (std::size_t row = 0; row < members_.size(); ++row) {
      const Best best = best_in(members_[row], leak_);
      if (policy_[row] != no_choice && best.value <= value_of(policy_[row], leak_) + 2 * margin_) continue;
      policy_[row] = best.choice;
      has_changed = true;
    }
    if (!has_changed && (leak_ *= shrinking) < least_leak) return false;
    PolicyChain chain(graph_, budget_);
    std::vector<double> values;
    for (std::size_t row = 0; row < members_.size(); ++row) {
      chain.add_step(graph_.choices[policy_[row]].reward, graph_.choices[policy_[row]].outcome, row_of_);
      values.push_back(values_[members_[row]] - values_[members_[0]] + gain_);
    }
    chain.relative_values(leak_, values);
    for (std::size_t row = 0; row < members_.size(); ++row) values_[members_[row]] = values[row] - values[0];
    return true;
  }

  static constexpr double first_leak = 1e-7;

  const StateGraph& graph_;
  const EndComponents& components_;
  double rounding_;
  const ir::Budget& budget_;
  std::vector<double> values_;
  std::vector<std::uint32_t> row_of_;
  std::vector<double> expected_;  // By outcome; NaN until it is listed.
  ComponentGains result_;
  // Of the component in hand.
  std::span<const std::uint32_t> members_;
  std::vector<std::uint32_t> outcomes_;
  std::vector<Best> greedy_;
  Decisions policy_;
  double leak_ = 0, gain_ = 0, margin_ = 0;
};

}  // namespace

ComponentGains solve_components(const StateGraph& graph, const EndComponents& components, double rounding,
                                const ir::Budget& budget) {
  return GainSolver(graph, components, rounding, budget).run();
}

}  // namespace fmdp::solver
