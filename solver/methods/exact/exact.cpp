#include "solver/methods/exact/exact.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "solver/agents/table_agent.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods.hpp"
#include "solver/methods/exact/fallback_fit.hpp"
#include "solver/methods/exact/table_writer.hpp"

namespace fmdp::solver {
namespace {

// A horizon may end the search before every state is found. A system that is pushed may be in a state sooner
// than the model allows, so the search is tried again without it, where that costs next to nothing.
StateGraph explore_for_table(const ir::Model& model, const Relevance& relevance, const ExactLimits& limits,
                             const ir::Budget& budget) {
  constexpr double most_closed_values = 400'000;
  constexpr double most_closing_work = 1e8;
  StateGraph graph = explore(model, relevance, nullptr, model.horizon, limits, budget);
  const auto is_small = [&](const StateGraph& each) {
    return 1.0 * each.states.size() * model.horizon.value_or(1) <= most_closed_values;
  };
  if (graph.closed || !is_small(graph)) return graph;
  try {
    StateGraph closed =
        explore(model, relevance, nullptr, std::nullopt,
                {limits.bytes / 2, std::min(limits.work, most_closing_work)}, budget.share(0.25));
    if (is_small(closed)) return closed;
  } catch (const ir::Error& error) {
    // Beyond its horizon a model may be large, and need not be valid.
    if (error.fault() != ir::Fault::input && !is_limit(error)) throw;
  }
  return graph;
}

Certificate::Test test_of(const GraphValues& values) {
  return values.stop == Stop::converged ? Certificate::Test::exact : Certificate::Test::residual;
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
  const StateGraph graph = explore_for_table(model, relevance, limits, budget);
  options.report(fmt::format("computing the values of {} states", graph.states.size()));
  // Writing the table takes time too.
  const double writing_seconds = 4e-7 * static_cast<double>(graph.states.size());
  const GraphValues values =
      model.horizon
          ? finite_horizon_values(model, graph, true, limits, budget)
          : discounted_values(model, graph, limits, budget.at_most(budget.seconds_left() - writing_seconds));
  if (!std::isfinite(values.initial + values.error)) throw overflow_error(model);
  WrittenTable written = write_table(model, graph, values, limits.entries, budget);
  TablePolicy& table = written.table;
  table.ignored = relevance.ignored;
  if (!answers_everywhere(model, table)) {
    constexpr double most_fitting_seconds = 2;
    table.fallback = within_limits([&] {
      return fit_fallback(model, graph, values, relevance.ignored, budget.at_most(most_fitting_seconds));
    });
  }

  Solution solution{
      .policy = std::move(table), .method = Method::exact, .stop = values.stop, .iterations = values.sweeps};
  solution.initial_value = values.initial;
  const std::vector<double>& first_stage = values.stages.back().values;
  if (covers_all_states(model, relevance.ignored, first_stage.size())) {
    solution.mean_value = std::reduce(first_stage.begin(), first_stage.end()) / first_stage.size();
  }
  solution.certificate = {values.initial - values.error, values.initial + values.error, 1, test_of(values)};
  if (written.pruned) {
    solution.notes.push_back(
        fmt::format("A table of all {} states that can be reached would pass the limits, so it keeps those "
                    "that its own policy reaches. Once pushed off that path, the policy falls back.",
                    fmt::group_digits(graph.states.size())));
  }
  if (!relevance.ignored.empty()) {
    solution.notes.push_back(fmt::format(
        "{} of the state variables cannot affect the return, and were left out.", relevance.ignored.size()));
  }
  return solution;
}

Certificate exact_return(const ir::Model& model, const Policy& policy, const ExactLimits& limits,
                         const ir::Budget& budget) {
  const StateGraph graph =
      explore(model, {}, make_agent(model, policy, budget).get(), model.horizon, limits, budget);
  const GraphValues values = model.horizon ? finite_horizon_values(model, graph, false, limits, budget)
                                           : discounted_values(model, graph, limits, budget);
  if (!std::isfinite(values.initial + values.error)) throw overflow_error(model);
  return {.lower = values.initial - values.error, .test = test_of(values)};
}

}  // namespace fmdp::solver
