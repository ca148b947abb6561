#include "solver/exact/exact.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "solver/exact/table_writer.hpp"
#include "solver/methods.hpp"
#include "solver/objective.hpp"

namespace fmdp::solver {
namespace {

// A larger table keeps only the states and steps that the policy itself can reach.
constexpr double most_entries_kept_whole = 400'000;

bool covers_all_states(const ir::Model& model, const Relevance& relevance, std::size_t count) {
  double bits = model.log2_states();
  for (const ir::VarId id : relevance.ignored) bits -= std::log2(model.domain(id).size);
  return std::abs(std::exp2(bits) - static_cast<double>(count)) < 0.5;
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
  const StateGraph graph = explore(model, relevance, nullptr, limits, budget);
  options.report(fmt::format("computing the values of {} states", graph.states.size()));
  const bool small = 1.0 * graph.states.size() * model.horizon.value_or(1) <= most_entries_kept_whole;
  // Writing the table takes time too.
  const double writing_seconds = 2e-7 * static_cast<double>(graph.states.size());
  const GraphValues values =
      model.horizon
          ? finite_horizon_values(model, graph, small && graph.closed, limits, budget)
          : discounted_values(model, graph, limits, budget.at_most(budget.seconds_left() - writing_seconds));
  if (!std::isfinite(values.initial + values.error)) throw overflow_error(model);
  TablePolicy table = write_table(model, graph, values, small, budget);
  table.ignored = relevance.ignored;

  Solution solution{
      .policy = std::move(table), .method = Method::exact, .stop = values.stop, .iterations = values.sweeps};
  solution.initial_value = values.initial;
  const std::vector<double>& first_stage = values.stages.back();
  if (covers_all_states(model, relevance, first_stage.size())) {
    solution.mean_value = std::reduce(first_stage.begin(), first_stage.end()) / first_stage.size();
  }
  solution.certificate = {values.initial - values.error, values.initial + values.error, 1, test_of(values)};
  if (!small)
    solution.notes.push_back(
        fmt::format("Of {} states that can be reached, the table keeps those that its policy reaches.",
                    fmt::group_digits(graph.states.size())));
  if (!relevance.ignored.empty()) {
    solution.notes.push_back(fmt::format(
        "{} of the state variables cannot affect the return, and were left out.", relevance.ignored.size()));
  }
  return solution;
}

Certificate exact_return(const ir::Model& model, const Policy& policy, const ExactLimits& limits,
                         const ir::Budget& budget) {
  const StateGraph graph = explore(model, {}, make_agent(model, policy, budget).get(), limits, budget);
  const GraphValues values = model.horizon ? finite_horizon_values(model, graph, false, limits, budget)
                                           : discounted_values(model, graph, limits, budget);
  if (!std::isfinite(values.initial + values.error)) throw overflow_error(model);
  return {.lower = values.initial - values.error, .test = test_of(values)};
}

}  // namespace fmdp::solver
