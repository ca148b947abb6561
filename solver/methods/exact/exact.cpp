#include "solver/methods/exact/exact.hpp"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "ir/evaluate.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods/exact/pruned_search.hpp"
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
    ExactSolver solver(model, options);
    ExactLimits limits = exact_limits(options.budget);
    try {
      return solver.list(limits, options.budget);
    } catch (const ir::Error& error) {
      if (!error.has_code("too-many-states") || !model.objective.is_bounded()) throw;
      constexpr double untimed_work = 2e10;  // A search may never end.
      if (std::isinf(options.budget.seconds_left())) limits.work = untimed_work;
      std::optional<Solution> found = within_limits([&] { return solver.search(limits, options.budget); });
      if (found) return std::move(*found);
      if (options.budget.interrupted()) options.budget.check("searching from the start");
      throw;
    }
  };
  return {.name = "exact", .solve = solve, .stands_alone = true};
}

ExactSolver::ExactSolver(const ir::Model& model, const SolveOptions& options)
    : model_(model),
      options_(options),
      relevance_(options.presolve ? find_relevance(model, options.budget) : Relevance{}) {}

bool ExactSolver::merge_states(const ir::Budget& budget) {
  constexpr double share = 0.25;
  if (options_.presolve && !std::exchange(has_sought_contexts_, true)) {
    relevance_.contexts = within_limits([&] {
                            return find_contexts(model_, relevance_, budget.share(share));
                          }).value_or(std::vector<Context>());
  }
  return !relevance_.contexts.empty();
}

// A plain table may answer in every state, so it is preferred wherever those are few.
StateGraph ExactSolver::explore_all(const ExactLimits& limits, const ir::Budget& budget) {
  constexpr double most_plain_work = 2e8;  // Less than looking for contexts may take.
  constexpr double few_states = 1 << 21;
  const bool has_few =
      std::exp2(model_.log2_states()) / ir::table_size(model_, relevance_.ignored) <= few_states;
  try {
    return explore_for_table(model_, relevance_,
                             {limits.bytes, has_few ? limits.work : std::min(most_plain_work, limits.work)},
                             budget);
  } catch (const ir::Error& error) {
    if (!is_limit(error) || (!merge_states(budget) && has_few)) throw;
  }
  return explore_for_table(model_, relevance_, limits, budget);
}

Solution ExactSolver::list(const ExactLimits& limits, const ir::Budget& budget) {
  options_.report("listing the reachable states");
  const StateGraph graph = explore_all(limits, budget);
  options_.report(fmt::format("computing the values of {} states", graph.states.size()));
  constexpr double seconds_per_state = 4e-7;  // Writing the table takes time too.
  const double writing_seconds = seconds_per_state * static_cast<double>(graph.states.size());
  const GraphValues values = graph_values(
      model_, graph, true, limits,
      model_.objective.horizon ? budget : budget.at_most(budget.seconds_left() - writing_seconds));
  WrittenTable written = write_table(model_, graph, values, limits.entries, budget);
  Solution solution = conclude(graph, values, std::move(written.table), budget);
  const std::vector<double>& first_stage = values.stages.back().values;
  if (!model_.has_clock && !model_.objective.is_average &&
      covers_all_states(model_, relevance_.ignored, first_stage.size())) {
    solution.mean_value = std::reduce(first_stage.begin(), first_stage.end()) / first_stage.size();
  }
  if (written.pruned) {
    solution.notes.insert(
        solution.notes.begin(),
        fmt::format("A table of all {} states that can be reached would pass the limits, so it keeps those "
                    "that its own policy reaches. Once pushed off that path, the policy falls back.",
                    fmt::group_digits(graph.states.size())));
  }
  return solution;
}

Solution ExactSolver::search(const ExactLimits& limits, const ir::Budget& budget) const {
  options_.report("searching from the start");
  const PrunedGraph found = search_from_start(model_, relevance_, limits, options_.within(budget));
  GraphValues values = graph_values(model_, found.graph, false, {limits.bytes}, budget);
  values.upper = std::max(values.upper, found.upper);
  Solution solution =
      conclude(found.graph, values, write_own_path(model_, found.graph, values, budget), budget);
  solution.notes.insert(
      solution.notes.begin(),
      fmt::format("The states are too many to list, so an upper bound pruned the search, to {}. The "
                  "table keeps those that its own policy reaches. Once pushed off that path, the "
                  "policy falls back.",
                  fmt::group_digits(found.searched)));
  return solution;
}

Solution ExactSolver::conclude(const StateGraph& graph, const GraphValues& values, TablePolicy table,
                               const ir::Budget& budget) const {
  table.ignored = relevance_.ignored;
  for (const Context& context : relevance_.contexts)
    table.contexts.push_back({context.when, context.ignored});
  if (!answers_everywhere(model_, table)) {
    constexpr double most_fitting_seconds = 2;  // Most users never meet the fallback.
    table.fallback = within_limits([&] {
      return fit_fallback(model_, graph, values, relevance_.ignored, budget.at_most(most_fitting_seconds));
    });
  }
  Solution solution{
      .policy = std::move(table), .method = Method::exact, .stop = values.stop, .iterations = values.sweeps};
  solution.initial_value = values.initial;
  solution.certificate = values.certificate();
  solution.is_certified = true;
  const std::size_t ignored = relevance_.ignored.size() - (model_.has_clock && graph.horizon ? 1 : 0);
  if (ignored > 0) {
    solution.notes.push_back(
        fmt::format("{} of the state variables cannot affect the return, and were left out.", ignored));
  }
  if (!relevance_.contexts.empty())
    solution.notes.emplace_back(
        "States that differ only in variables that can no longer matter were merged.");
  return solution;
}

}  // namespace fmdp::solver
