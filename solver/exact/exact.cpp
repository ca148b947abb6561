#include "solver/exact/exact.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "solver/exact/graph_values.hpp"
#include "solver/methods.hpp"

namespace fmdp::solver {
namespace {

// A larger table keeps only the states and steps that the policy itself can reach.
constexpr double most_entries_kept_whole = 400'000;

struct StepRange {
  int fewest = 0;
  int most = -1;
};

std::vector<StepRange> steps_reached(const ir::Model& model, const StateGraph& graph,
                                     const GraphValues& values, const ir::Budget& budget) {
  std::vector<StepRange> ranges(graph.states.size());
  std::vector<int> outcome_seen_at(graph.outcomes.size(), -1);
  std::vector<std::uint32_t> outcomes{0};
  for (int left = model.horizon.value_or(0); !outcomes.empty(); left -= model.horizon ? 1 : 0) {
    std::vector<std::uint32_t> later;
    for (const std::uint32_t outcome : outcomes) {
      if (model.horizon && outcome % 256 == 0) budget.check("writing the policy's table");
      const StateGraph::Outcome& spread = graph.outcomes[outcome];
      for (const std::uint32_t state :
           std::span(graph.successors).subspan(spread.first_successor, spread.count)) {
        StepRange& range = ranges[state];
        if (range.most >= 0 && range.fewest == left) continue;
        range = {left, std::max(range.most, left)};
        if (left == 1) continue;
        const std::uint32_t next = best_choice(graph, state, model.discount,
                                               values.stages[std::max(left - 1, 0)], values.tie_tolerance)
                                       .outcome;
        if (std::exchange(outcome_seen_at[next], left) != left) later.push_back(next);
      }
    }
    outcomes = std::move(later);
  }
  return ranges;
}

std::vector<StepRange> steps_computed(const ir::Model& model, const StateGraph& graph,
                                      const GraphValues& values) {
  std::vector<StepRange> ranges(graph.states.size());
  for (std::size_t left = 0; left < values.stages.size(); ++left) {
    std::fill_n(ranges.begin(), values.stages[left].size(),
                StepRange{model.horizon ? 1 : 0, static_cast<int>(left)});
  }
  return ranges;
}

TablePolicy write_table(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                        const std::vector<StepRange>& ranges, const ir::Budget& budget) {
  std::vector<std::uint32_t> order;
  double entries = 0;
  for (std::uint32_t state = 0; state < ranges.size(); ++state) {
    if (ranges[state].most >= 0) order.push_back(state);
    entries += ranges[state].most - ranges[state].fewest + 1;
  }
  budget.require_memory(60 * entries, "the policy's table and its file");
  std::ranges::sort(order, [&](std::uint32_t a, std::uint32_t b) {
    return std::ranges::lexicographical_compare(graph.states.key(a), graph.states.key(b));
  });
  TablePolicy table{.offsets = {0}};
  std::vector<std::uint32_t> position(graph.actions.size(), UINT32_MAX);
  for (const std::uint32_t state : order) {
    if (model.horizon && state % 256 == 0) budget.check("writing the policy's table");
    table.states.insert(table.states.end(), graph.states.key(state).begin(), graph.states.key(state).end());
    table.fewest_steps.push_back(ranges[state].fewest);
    for (int left = ranges[state].fewest; left <= ranges[state].most; ++left) {
      const std::uint32_t action = best_choice(graph, state, model.discount,
                                               values.stages[std::max(left - 1, 0)], values.tie_tolerance)
                                       .action;
      if (position[action] == UINT32_MAX) {
        position[action] = table.actions.size();
        table.actions.push_back(graph.actions[action]);
      }
      table.choices.push_back(position[action]);
      table.values.push_back(values.stages[left][state]);
    }
    table.offsets.push_back(table.values.size());
  }
  return table;
}

bool covers_all_states(const ir::Model& model, const Relevance& relevance, std::size_t count) {
  double bits = model.log2_states();
  for (const ir::VarId id : relevance.ignored) bits -= std::log2(model.domain(id).size);
  return std::abs(std::exp2(bits) - static_cast<double>(count)) < 0.5;
}

}  // namespace

ExactLimits exact_limits(const ir::Budget& budget) {
  constexpr double default_bytes = 1400.0 * (1 << 20);
  // Growing an array briefly takes half as much again.
  const double room = 0.6 * budget.bytes_left();
  return {budget.has_memory_limit() ? room : std::min(room, default_bytes)};
}

Solution solve_exactly(const ir::Model& model, const SolveOptions& options) {
  return solve_exactly(model, options, exact_limits(options.budget));
}

Solution solve_exactly(const ir::Model& model, const SolveOptions& options, const ExactLimits& limits) {
  planning_discount(model, options);
  const ir::Budget& budget = options.budget;
  const Relevance relevance = find_relevance(model, budget);
  options.report("listing the reachable states");
  const StateGraph graph = explore(model, relevance, nullptr, limits, budget);
  options.report(fmt::format("computing the values of {} states", graph.states.size()));
  const bool small = 1.0 * graph.states.size() * model.horizon.value_or(1) <= most_entries_kept_whole;
  const GraphValues values = model.horizon
                                 ? finite_horizon_values(model, graph, small && graph.closed, limits, budget)
                                 : discounted_values(model, graph, limits, budget);
  TablePolicy table = write_table(
      model, graph, values,
      small ? steps_computed(model, graph, values) : steps_reached(model, graph, values, budget), budget);
  table.ignored = relevance.ignored;

  Solution solution{
      .policy = std::move(table), .method = Method::exact, .stop = values.stop, .iterations = values.sweeps};
  solution.initial_value = values.initial;
  const std::vector<double>& first_stage = values.stages.back();
  if (covers_all_states(model, relevance, first_stage.size())) {
    solution.mean_value = std::reduce(first_stage.begin(), first_stage.end()) / first_stage.size();
  }
  solution.certificate = {values.initial - values.error, values.initial + values.error};
  solution.notes.push_back(
      fmt::format("{} state{} can be reached.", graph.states.size(), graph.states.size() == 1 ? "" : "s"));
  if (!relevance.ignored.empty()) {
    solution.notes.push_back(fmt::format(
        "{} of the state variables cannot affect the return, and were left out.", relevance.ignored.size()));
  }
  return solution;
}

double exact_return(const ir::Model& model, const Policy& policy, const ExactLimits& limits,
                    const ir::Budget& budget) {
  const StateGraph graph = explore(model, {}, make_agent(model, policy).get(), limits, budget);
  const GraphValues values = model.horizon ? finite_horizon_values(model, graph, false, limits, budget)
                                           : discounted_values(model, graph, limits, budget);
  if (values.stop != Stop::converged) throw too_many_states(model, graph.states.size(), limits);
  return values.initial - values.error;
}

}  // namespace fmdp::solver
