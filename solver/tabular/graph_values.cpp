#include "solver/tabular/graph_values.hpp"

#include <bit>
#include <cfloat>
#include <climits>
#include <cmath>
#include <utility>

#include "ir/state_packer.hpp"
#include "ir/step_errors.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/tabular/endless_values.hpp"

namespace fmdp::solver {
namespace {

constexpr double doomed = -HUGE_VAL;
constexpr double tie_errors = 4;  // Roundings of a backup: its own, and those of a tie that it may break.

struct GraphScale {
  double largest_reward = 0;
  double transitions = 0;
  std::size_t rank_bytes = 0;
  bool has_dead_end = false;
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
  for (std::size_t state = 0; state < graph.states.size(); ++state) {
    const std::size_t count = graph.choices_of(state).size();
    scale.has_dead_end = scale.has_dead_end || count == 0;
    if (count > 1)
      scale.rank_bytes =
          std::max<std::size_t>(scale.rank_bytes, (std::bit_width(count - 1) - 1) / CHAR_BIT + 1);
  }
  double longest = 1;
  for (const StateGraph::Outcome& outcome : graph.outcomes) {
    scale.transitions += outcome.count;
    longest = std::max<double>(longest, outcome.count);
  }
  constexpr double fixed_operations = 8, partial_sums = 4;  // See StateGraph::expect.
  scale.rounding = DBL_EPSILON * (fixed_operations + longest / partial_sums + 2.0 * model.state_count);
  return scale;
}

// Without dead ends, minus infinity is an overflow.
double largest_magnitude(const std::vector<double>& values, const GraphScale& scale) {
  double largest = 0;
  for (const double value : values) {
    if (value != doomed || !scale.has_dead_end) largest = std::max(largest, std::abs(value));
  }
  return largest;
}

void expect_outcomes(const StateGraph& graph, std::size_t count, const std::vector<double>& values,
                     std::vector<double>& expected, const ir::Budget& budget) {
  std::size_t since_check = 0;
  for (std::size_t outcome = 0; outcome < count; ++outcome) {
    expected[outcome] = graph.expect(outcome, values.data());
    constexpr std::size_t transitions_per_check = 10'000'000;  // Some milliseconds.
    if ((since_check += graph.outcomes[outcome].count) < transitions_per_check) continue;
    since_check = 0;
    budget.check("computing values");
  }
}

// Updates `chosen` to the best choices, and returns their values. A discount of 0 makes the value of a doomed
// choice NaN, which is never the larger.
std::vector<double> back_up(const StateGraph& graph, std::size_t states, double discount,
                            const std::vector<double>& expected, const StateGraph::Choice** chosen) {
  std::vector<double> values(states, doomed);
  for (std::size_t state = 0; state < states; ++state) {
    for (const StateGraph::Choice& choice : graph.choices_of(state)) {
      const double value = choice.reward + discount * expected[choice.outcome];
      if (chosen != nullptr && value > values[state]) chosen[state] = &choice;
      values[state] = std::max(values[state], value);
    }
  }
  return values;
}

ChoiceRanks first_best(const StateGraph& graph, const GraphScale& scale, double discount,
                       const std::vector<double>& expected, const std::vector<double>& best,
                       double tolerance) {
  ChoiceRanks ranks(best.size(), scale.rank_bytes);
  for (std::size_t state = 0; scale.rank_bytes > 0 && state < best.size(); ++state) {
    const std::span<const StateGraph::Choice> choices = graph.choices_of(state);
    const auto found = std::ranges::find_if(choices, [&](const StateGraph::Choice& choice) {
      return choice.reward + discount * expected[choice.outcome] >= best[state] - tolerance;
    });
    if (found != choices.end()) ranks.set(state, found - choices.begin());
  }
  return ranks;
}

ir::Error dead_end_error(const ir::Model& model, const StateGraph& graph, std::uint32_t state) {
  ir::State values(model.state_count);
  ir::StatePacker(model).unpack(graph.states.key(state).data(), values);
  return ir::unavoidable_dead_end_error(model, values);
}

// Follows doomed states from the start to one without a choice.
void require_start_not_doomed(const ir::Model& model, const StateGraph& graph, const GraphValues& values) {
  std::uint32_t outcome = 0;
  for (int left = model.objective.horizon.value_or(0); left > 0; --left) {
    const std::vector<double>& stage = values.stages[graph.horizon ? left : 0].values;
    const std::span<const std::uint32_t> next = graph.successors_of(outcome);
    const auto state = std::ranges::find(next, doomed, [&](std::uint32_t each) { return stage[each]; });
    if (state == next.end()) return;
    if (graph.choices_of(*state).empty()) throw dead_end_error(model, graph, *state);
    outcome = graph.choices_of(*state).front().outcome;
  }
}

// Without a horizon: 0 for each state, but for those that are doomed.
std::vector<double> starting_values(const ir::Model& model, const StateGraph& graph, const GraphScale& scale,
                                    const ir::Budget& budget) {
  std::vector<double> values(graph.states.size());
  if (!scale.has_dead_end) return values;
  std::vector<std::uint32_t> causes(values.size());  // Of a doomed state: a dead end that it may come to.
  const auto cause_in = [&](std::uint32_t outcome) -> std::optional<std::uint32_t> {
    for (const std::uint32_t next : graph.successors_of(outcome)) {
      if (values[next] == doomed) return causes[next];
    }
    return std::nullopt;
  };
  for (bool changed = true; std::exchange(changed, false);) {
    // Doom spreads backwards, so the later states go first.
    for (std::uint32_t state = values.size(); state-- > 0;) {
      if (state % rows_per_check == 0) budget.check("looking for states without a legal action");
      if (values[state] == doomed) continue;
      std::optional<std::uint32_t> cause = state;
      for (const StateGraph::Choice& choice : graph.choices_of(state)) {
        if (cause) cause = cause_in(choice.outcome);
      }
      if (!cause) continue;
      values[state] = doomed;
      causes[state] = *cause;
      changed = true;
    }
  }
  if (const std::optional<std::uint32_t> cause = cause_in(0)) throw dead_end_error(model, graph, *cause);
  return values;
}

GraphValues backward_induction(const ir::Model& model, const StateGraph& graph, bool whole,
                               const ExactLimits& limits, const ir::Budget& budget) {
  const int horizon = model.objective.horizon.value_or(0);
  const GraphScale scale = measure_graph(model, graph);
  const double entry_bytes = sizeof(double) + static_cast<double>(scale.rank_bytes);
  constexpr double stage_bytes = 128, copies = 3;  // The table needs memory too.
  whole = whole && graph.closed &&
          copies * horizon * (entry_bytes * graph.states.size() + stage_bytes) <= limits.bytes;
  const auto level = [&](int depth) {
    return whole ? graph.states_within.size() - 1
                 : std::min<std::size_t>(depth, graph.states_within.size() - 1);
  };
  double bytes = 0;
  for (int depth = 0; depth < horizon && bytes <= limits.bytes; ++depth)
    bytes += entry_bytes * graph.states_within[level(depth)] + stage_bytes;
  if (bytes > limits.bytes || horizon * (scale.transitions + 2.0 * graph.choices.size()) > limits.work) {
    throw too_many_states(model, graph.states.size(), limits);
  }
  budget.require_memory(bytes, "the value of each state at each step");

  GraphValues result{.stages = std::vector<GraphValues::Stage>(1), .sweeps = horizon};
  std::vector<double> expected(graph.outcomes.size());
  double magnitudes = 0;
  double size = 0;
  for (int left = 1; left <= horizon; ++left) {
    budget.check("computing values");
    const int depth = horizon - left;
    if (left > 1)
      expect_outcomes(graph, graph.outcomes_within[level(depth + 1)], result.stages.back().values, expected,
                      budget);
    std::vector<double> values =
        back_up(graph, graph.states_within[level(depth)], model.objective.discount, expected, nullptr);
    const double before = std::exchange(size, largest_magnitude(values, scale));
    const double magnitude = size + scale.largest_useful_reward(before, size);
    magnitudes += magnitude;
    ChoiceRanks best =
        first_best(graph, scale, model.objective.discount, expected, values, scale.rounding * magnitude);
    result.stages.push_back({std::move(values), std::move(best)});
  }
  if (scale.has_dead_end) require_start_not_doomed(model, graph, result);
  result.set_initial(graph.expect(0, result.stages.back().values.data()),
                     tie_errors * scale.rounding * magnitudes);
  return result;
}

// The same where each state has its own steps left, and so needs only one value.
GraphValues backward_by_clock(const ir::Model& model, const StateGraph& graph, const ir::Budget& budget) {
  const GraphScale scale = measure_graph(model, graph);
  const ir::StatePacker::Field clock = ir::StatePacker(model).fields().back();
  std::vector<std::uint32_t> steps_after(graph.states.size());
  for (std::size_t state = 0; state < steps_after.size(); ++state)
    steps_after[state] = graph.states.key(state)[clock.word] >> clock.shift & clock.mask;
  const Groups by_clock(steps_after, model.domain(model.clock()).size);
  std::vector<double> values(steps_after.size()), expected(graph.outcomes.size(), NAN);
  ChoiceRanks ranks(values.size(), scale.rank_bytes);
  double magnitudes = 0, size = 0;
  for (std::size_t after = 0; after < by_clock.size(); ++after) {
    const double before = std::exchange(size, 0);
    for (const std::uint32_t state : by_clock[after]) {
      if (state % rows_per_check == 0) budget.check("computing values");
      const std::span<const StateGraph::Choice> choices = graph.choices_of(state);
      double best = doomed;
      for (std::uint32_t rank = 0; rank < choices.size(); ++rank) {
        double& later = expected[choices[rank].outcome];
        if (after > 0 && std::isnan(later)) later = graph.expect(choices[rank].outcome, values.data());
        const double value = choices[rank].reward + (after > 0 ? model.objective.discount * later : 0);
        if (value - scale.rounding * (before + std::abs(value)) > best) ranks.set(state, rank);
        best = std::max(best, value);
      }
      values[state] = best;
      if (best != doomed || !scale.has_dead_end) size = std::max(size, std::abs(best));
    }
    magnitudes += size + before + scale.largest_useful_reward(before, size);
  }
  GraphValues result{.stages = {{std::move(values), std::move(ranks)}},
                     .sweeps = static_cast<int>(by_clock.size())};
  if (scale.has_dead_end) require_start_not_doomed(model, graph, result);
  result.set_initial(graph.expect(0, result.stages[0].values.data()),
                     tie_errors * scale.rounding * magnitudes);
  return result;
}

GraphValues without_end(const ir::Model& model, const StateGraph& graph, const ir::Budget& budget) {
  const GraphScale scale = measure_graph(model, graph);
  starting_values(model, graph, scale, budget);
  EndlessValues found = model.objective.is_average ? average_values(graph, scale.rounding, budget)
                                                   : total_values(model, graph, scale.rounding, budget);
  ChoiceRanks ranks(found.decisions.size(), scale.rank_bytes);
  for (std::size_t state = 0; state < found.decisions.size(); ++state) {
    if (found.decisions[state] != no_choice)
      ranks.set(state, found.decisions[state] - graph.first_choice[state]);
  }
  const Stop stop = found.has_converged ? Stop::converged : stop_reason(budget);
  return {{{std::move(found.values), std::move(ranks)}},
          found.initial,
          found.lower,
          found.upper,
          found.sweeps,
          stop};
}

GraphValues modified_policy_iteration(const ir::Model& model, const StateGraph& graph,
                                      const ExactLimits& limits, const ir::Budget& budget) {
  constexpr int policy_sweeps = 20;       // They are far cheaper than a sweep over all choices.
  constexpr int most_sweeps = 2'000'000;  // Enough for any discount up to 0.999999.
  const std::size_t states = graph.states.size();
  const GraphScale scale = measure_graph(model, graph);
  const double discount = model.objective.discount;
  std::vector<double> values = starting_values(model, graph, scale, budget);
  std::vector<double> expected(graph.outcomes.size());
  std::vector<const StateGraph::Choice*> chosen(states);  // Null where doomed.
  std::vector<std::uint32_t> used;
  GraphValues result;
  for (double work = 0;;) {
    expect_outcomes(graph, graph.outcomes.size(), values, expected, {});
    std::vector<double> next = back_up(graph, states, discount, expected, chosen.data());
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::size_t state = 0; state < states; ++state) {
      if (chosen[state] == nullptr) continue;
      low = std::min(low, next[state] - values[state]);
      high = std::max(high, next[state] - values[state]);
    }
    // Both the optimal values and the greedy policy's lie in values + [low, high] / (1 - discount).
    const double shift = (low + high) / 2 / (1 - discount);
    const double before = largest_magnitude(values, scale);
    const double size =
        before + std::abs(shift) + scale.largest_useful_reward(before, largest_magnitude(next, scale));
    const double tie_tolerance = scale.rounding * size;
    const double error = ((high - low) / 2 + tie_errors * tie_tolerance) / (1 - discount);
    ++result.sweeps;
    constexpr double tolerance = 1e-11;  // Relative, and well below the digits that are shown.
    const bool converged = high - low <= std::max(2 * tie_tolerance, tolerance * size * (1 - discount));
    if (converged || budget.expired() || work > limits.work || result.sweeps == most_sweeps ||
        !std::isfinite(size)) {
      if (!converged) result.stop = budget.expired() ? stop_reason(budget) : Stop::max_iterations;
      ChoiceRanks best = first_best(graph, scale, discount, expected, next, tie_tolerance);
      for (double& value : values) value += shift;
      result.set_initial(graph.expect(0, values.data()), error);
      result.stages.push_back({std::move(values), std::move(best)});
      return result;
    }

    values = std::move(next);
    used.clear();
    std::vector<bool> is_used(graph.outcomes.size());
    for (const StateGraph::Choice* choice : chosen) {
      if (choice != nullptr) is_used[choice->outcome] = true;
    }
    for (std::uint32_t outcome = 0; outcome < is_used.size(); ++outcome) {
      if (is_used[outcome]) used.push_back(outcome);
    }
    for (int sweep = 0; sweep < policy_sweeps && !budget.expired(); ++sweep) {
      for (const std::uint32_t outcome : used) expected[outcome] = graph.expect(outcome, values.data());
      for (std::size_t state = 0; state < states; ++state) {
        if (chosen[state] != nullptr)
          values[state] = chosen[state]->reward + discount * expected[chosen[state]->outcome];
      }
    }
    work += (scale.transitions + 2.0 * graph.choices.size()) *
            (1 + policy_sweeps * 1.0 * used.size() / is_used.size());
  }
}

}  // namespace

GraphValues graph_values(const ir::Model& model, const StateGraph& graph, bool whole,
                         const ExactLimits& limits, const ir::Budget& budget) {
  const ir::Objective& objective = model.objective;
  GraphValues values = graph.horizon            ? backward_induction(model, graph, whole, limits, budget)
                       : objective.horizon      ? backward_by_clock(model, graph, budget)
                       : objective.is_bounded() ? modified_policy_iteration(model, graph, limits, budget)
                                                : without_end(model, graph, budget);
  if (!std::isfinite(objective.is_bounded() ? values.upper - values.lower : values.initial))
    throw overflow_error(model);
  return values;
}

}  // namespace fmdp::solver
