#include "solver/methods/exact/exact.hpp"

#include <fmt/format.h>

#include <numeric>

#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods/method.hpp"
#include "solver/policy/table_policy.hpp"

namespace fmdp::solver {
namespace {

// A horizon may end the search before every state is found. A system that is pushed may be in a state sooner
// than the model allows, so the search is tried again without it, where that costs next to nothing.
StateGraph explore_for_table(const ir::Model& model, const Relevance& relevance, const ExactLimits& limits,
                             const ir::Budget& budget) {
  constexpr double most_closed_values = 400'000;  // A few megabytes of table.
  // A tenth of a second, and little of the time.
  constexpr double most_closing_work = 1e8, closing_share = 0.25;
  StateGraph graph = explore(model, relevance, nullptr, model.objective.horizon, limits, budget);
  const auto is_small = [&](const StateGraph& each) {
    return 1.0 * each.states.size() * each.horizon.value_or(1) <= most_closed_values;
  };
  if (graph.closed || !is_small(graph)) return graph;
  try {
    StateGraph closed =
        explore(model, relevance, nullptr, std::nullopt,
                {limits.bytes / 2, std::min(limits.work, most_closing_work)}, budget.share(closing_share));
    if (is_small(closed)) return closed;
  } catch (const ir::Error& error) {
    // Beyond its horizon a model may be large, and need not be valid.
    if (error.fault() != ir::Fault::input && !is_limit(error)) throw;
  }
  return graph;
}

}  // namespace

MethodSpec exact_method() {
  const auto solve = [](const ir::Model& model, const SolveOptions& options) {
    return solve_exactly(model, options, exact_limits(options.budget));
  };
  return {.name = "exact", .solve = solve, .stands_alone = true};
}

Solution solve_exactly(const ir::Model& model, const SolveOptions& options, const ExactLimits& limits) {
  const ir::Budget& budget = options.budget;
  const Relevance relevance = options.presolve ? find_relevance(model, budget) : Relevance{};
  options.report("listing the reachable states");
  const StateGraph graph = explore_for_table(model, relevance, limits, budget);
  options.report(fmt::format("computing the values of {} states", graph.states.size()));
  constexpr double seconds_per_state = 4e-7;  // Writing the table takes time too.
  const double writing_seconds = seconds_per_state * static_cast<double>(graph.states.size());
  const GraphValues values = graph_values(
      model, graph, true, limits,
      model.objective.horizon ? budget : budget.at_most(budget.seconds_left() - writing_seconds));
  WrittenTable written = write_table(model, graph, values, limits.entries, budget);
  TablePolicy& table = written.table;
  table.ignored = relevance.ignored;
  if (!answers_everywhere(model, table)) {
    constexpr double most_fitting_seconds = 2;  // Most users never meet the fallback.
    table.fallback = within_limits([&] {
      return fit_fallback(model, graph, values, relevance.ignored, budget.at_most(most_fitting_seconds));
    });
  }

  Solution solution{
      .policy = std::move(table), .method = Method::exact, .stop = values.stop, .iterations = values.sweeps};
  solution.initial_value = values.initial;
  const std::vector<double>& first_stage = values.stages.back().values;
  if (!model.has_clock && !model.objective.is_average &&
      covers_all_states(model, relevance.ignored, first_stage.size())) {
    solution.mean_value = std::reduce(first_stage.begin(), first_stage.end()) / first_stage.size();
  }
  solution.certificate = values.certificate();
  solution.is_certified = true;
  if (written.pruned) {
    solution.notes.push_back(
        fmt::format("A table of all {} states that can be reached would pass the limits, so it keeps those "
                    "that its own policy reaches. Once pushed off that path, the policy falls back.",
                    fmt::group_digits(graph.states.size())));
  }
  const std::size_t ignored = relevance.ignored.size() - (model.has_clock && graph.horizon ? 1 : 0);
  if (ignored > 0) {
    solution.notes.push_back(
        fmt::format("{} of the state variables cannot affect the return, and were left out.", ignored));
  }
  return solution;
}

}  // namespace fmdp::solver
