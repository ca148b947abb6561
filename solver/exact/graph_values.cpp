#include "solver/exact/graph_values.hpp"

#include <cfloat>
#include <cmath>
#include <utility>

#include "solver/limits.hpp"

namespace fmdp::solver {
namespace {

struct GraphScale {
  double largest_reward = 0;
  double transitions = 0;
  double rounding = 0;  // Of one backup, relative to the largest value.

  // A reward beyond the values before and after a backup together belongs to no choice that is nearly best,
  // so its rounding does not count.
  double largest_useful_reward(double before, double after) const {
    return std::min(largest_reward, before + after);
  }
};

GraphScale measure_graph(const ir::Model& model, const StateGraph& graph) {
  GraphScale scale;
  for (const StateGraph::Choice& choice : graph.choices) {
    scale.largest_reward = std::max(scale.largest_reward, std::abs(choice.reward));
  }
  double longest = 1;
  for (const StateGraph::Outcome& outcome : graph.outcomes) {
    scale.transitions += outcome.count;
    longest = std::max<double>(longest, outcome.count);
  }
  scale.rounding = DBL_EPSILON * (8 + longest / 4 + 2.0 * model.state_count);
  return scale;
}

double largest_magnitude(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

void expect_outcomes(const StateGraph& graph, std::size_t count, const std::vector<double>& values,
                     std::vector<double>& expected, const ir::Budget& budget) {
  std::size_t since_check = 0;
  for (std::size_t outcome = 0; outcome < count; ++outcome) {
    expected[outcome] = graph.expect(outcome, values.data());
    if ((since_check += graph.outcomes[outcome].count) < 10'000'000) continue;
    since_check = 0;
    budget.check("computing values");
  }
}

// Updates `chosen` to the best choices, and returns their values.
std::vector<double> back_up(const StateGraph& graph, std::size_t states, double discount,
                            const std::vector<double>& expected, const StateGraph::Choice** chosen) {
  std::vector<double> values(states, -HUGE_VAL);
  for (std::size_t state = 0; state < states; ++state) {
    for (const StateGraph::Choice& choice : graph.choices_of(state)) {
      const double value = choice.reward + discount * expected[choice.outcome];
      if (chosen != nullptr && value > values[state]) chosen[state] = &choice;
      values[state] = std::max(values[state], value);
    }
  }
  return values;
}

}  // namespace

GraphValues finite_horizon_values(const ir::Model& model, const StateGraph& graph, bool whole,
                                  const ExactLimits& limits, const ir::Budget& budget) {
  const int horizon = model.horizon.value_or(0);
  const auto level = [&](int depth) {
    return whole ? graph.states_within.size() - 1
                 : std::min<std::size_t>(depth, graph.states_within.size() - 1);
  };
  const GraphScale scale = measure_graph(model, graph);
  double bytes = 0;
  for (int depth = 0; depth < horizon && bytes <= limits.bytes; ++depth)
    bytes += 9.0 * graph.states_within[level(depth)] + 64;
  if (bytes > limits.bytes || horizon * (scale.transitions + 2.0 * graph.choices.size()) > limits.work) {
    throw too_many_states(model, graph.states.size(), limits);
  }
  budget.require_memory(bytes, "the value of each state at each step");

  GraphValues result{.stages = {{}}, .sweeps = horizon};
  std::vector<double> expected(graph.outcomes.size());
  double magnitudes = 0;
  double size = 0;
  for (int left = 1; left <= horizon; ++left) {
    budget.check("computing values");
    const int depth = horizon - left;
    if (left > 1)
      expect_outcomes(graph, graph.outcomes_within[level(depth + 1)], result.stages.back(), expected, budget);
    result.stages.push_back(
        back_up(graph, graph.states_within[level(depth)], model.discount, expected, nullptr));
    const double before = std::exchange(size, largest_magnitude(result.stages.back()));
    magnitudes += size + scale.largest_useful_reward(before, size);
  }
  result.initial = graph.expect(0, result.stages.back().data());
  result.tie_tolerance = scale.rounding * magnitudes / horizon;
  result.error = 4 * scale.rounding * magnitudes;
  return result;
}

GraphValues discounted_values(const ir::Model& model, const StateGraph& graph, const ExactLimits& limits,
                              const ir::Budget& budget) {
  constexpr int policy_sweeps = 20;
  constexpr int most_sweeps = 2'000'000;  // Enough for any discount up to 0.999999.
  const std::size_t states = graph.states.size();
  const GraphScale scale = measure_graph(model, graph);
  const double discount = model.discount;
  std::vector<double> values(states);
  std::vector<double> expected(graph.outcomes.size());
  std::vector<const StateGraph::Choice*> chosen(states);
  std::vector<std::uint32_t> used;
  GraphValues result;
  for (double work = 0;;) {
    expect_outcomes(graph, graph.outcomes.size(), values, expected, {});
    std::vector<double> next = back_up(graph, states, discount, expected, chosen.data());
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::size_t state = 0; state < states; ++state) {
      low = std::min(low, next[state] - values[state]);
      high = std::max(high, next[state] - values[state]);
    }
    // Both the optimal values and the greedy policy's lie in values + [low, high] / (1 - discount).
    const double shift = (low + high) / 2 / (1 - discount);
    const double before = largest_magnitude(values);
    const double size =
        before + std::abs(shift) + scale.largest_useful_reward(before, largest_magnitude(next));
    result.tie_tolerance = scale.rounding * size;
    result.error = ((high - low) / 2 + 4 * result.tie_tolerance) / (1 - discount);
    ++result.sweeps;
    const bool converged = high - low <= std::max(2 * result.tie_tolerance, 1e-11 * size * (1 - discount));
    if (converged || budget.expired() || work > limits.work || result.sweeps == most_sweeps ||
        !std::isfinite(size)) {
      if (!converged) result.stop = budget.expired() ? stop_reason(budget) : Stop::max_iterations;
      for (double& value : values) value += shift;
      result.initial = graph.expect(0, values.data());
      result.stages = {std::move(values)};
      return result;
    }

    values = std::move(next);
    used.clear();
    std::vector<bool> is_used(graph.outcomes.size());
    for (const StateGraph::Choice* choice : chosen) is_used[choice->outcome] = true;
    for (std::uint32_t outcome = 0; outcome < is_used.size(); ++outcome) {
      if (is_used[outcome]) used.push_back(outcome);
    }
    for (int sweep = 0; sweep < policy_sweeps && !budget.expired(); ++sweep) {
      for (const std::uint32_t outcome : used) expected[outcome] = graph.expect(outcome, values.data());
      for (std::size_t state = 0; state < states; ++state) {
        values[state] = chosen[state]->reward + discount * expected[chosen[state]->outcome];
      }
    }
    work += (scale.transitions + 2.0 * graph.choices.size()) *
            (1 + policy_sweeps * 1.0 * used.size() / is_used.size());
  }
}

const StateGraph::Choice& best_choice(const StateGraph& graph, std::size_t state, double discount,
                                      const std::vector<double>& next, double tie_tolerance) {
  const std::span<const StateGraph::Choice> choices = graph.choices_of(state);
  const StateGraph::Choice* best = choices.data();
  double best_value = -HUGE_VAL;
  for (const StateGraph::Choice& choice : choices) {
    const double value =
        choice.reward + (next.empty() ? 0 : discount * graph.expect(choice.outcome, next.data()));
    if (value <= best_value + tie_tolerance) continue;
    best = &choice;
    best_value = value;
  }
  return *best;
}

}  // namespace fmdp::solver
