#include "solver/methods/symbolic/symbolic.hpp"

#include <fmt/format.h>

#include "solver/core/objective.hpp"
#include "solver/fitting/planning_model.hpp"
#include "solver/methods/method.hpp"
#include "solver/methods/symbolic/quotient.hpp"
#include "solver/methods/symbolic/value_iteration.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {
namespace {

constexpr double exact_patience_share = 0.25;  // Of the time. The rest is for merged leaves.

Solution concluded(Solution solution, const DiagramModel& diagrams, const ir::Budget& budget) {
  solution.method = Method::symbolic;
  solution.trace.push_back({solution.initial_value, {}, budget.seconds_spent()});
  solution.is_certified = solution.stop == Stop::converged;
  const auto groups = std::ranges::count_if(diagrams.levels, &Coordinate::is_group);
  if (groups > 0) {
    solution.notes.push_back(fmt::format(
        "At most one flag holds at a time in {} of flags, so {} was taken as one variable.",
        groups == 1 ? "one family" : fmt::format("{} families", groups), groups == 1 ? "it" : "each"));
  }
  return solution;
}

// The proved lower bounds are too loose to rank coarse policies.
double trial_mean(const ir::Model& model, const Policy& policy, const SolveOptions& options) {
  constexpr double seconds = 0.02;
  try {
    return estimate(play_trial(model, policy, seconds, options)).mean;
  } catch (const ir::Error& error) {
    if (!is_limit(error) && !error.has_code("no-legal-action")) throw;
    return -HUGE_VAL;
  }
}

// Runs with more and more nodes, and keeps the best policy and the least upper bound.
Solution with_merged_leaves(std::unique_ptr<DiagramModel>& diagrams, std::optional<Solution> best,
                            const SolveOptions& options) {
  constexpr double growth = 3;
  const ir::Budget& budget = options.budget;
  const ir::Model& model = diagrams->encoding.model();
  double best_mean = best ? trial_mean(model, best->policy, options) : -HUGE_VAL;
  std::string how = "the policy looks only some steps ahead";
  for (double nodes = growth; !best || !budget.expired(); nodes *= growth) {
    options.report(fmt::format("merging leaves, to at most {} nodes", nodes));
    diagrams->store.collect({});
    constexpr double share = 0.95;  // The rest is for its trial.
    const auto iterate = [&] { return iterate_values(diagrams, {nodes}, budget.share(share)); };
    std::optional<Iterated> run = best ? within_limits(iterate) : iterate();
    if (!run) break;
    Solution& found = run->solution;
    if (found.stop == Stop::converged) return std::move(found);
    const Stop stop = found.stop;
    if (best) best->certificate.admit_upper(found.certificate.upper);
    if (const double mean = trial_mean(model, found.policy, options);
        !best || (mean >= best_mean && std::isfinite(mean))) {
      if (best) found.certificate.admit_upper(best->certificate.upper);
      best = std::move(found);
      best_mean = mean;
      how = fmt::format("close values were merged, to at most {} nodes", nodes);
    }
    best->stop = stop;
    if (!run->is_complete) break;
  }
  if (budget.expired()) best.value().stop = stop_reason(budget);
  best.value().notes.push_back("Exact diagrams grew too large, so " + how + ".");
  return std::move(best.value());
}

Solution solve_bounded(const ir::Model& model, const SolveOptions& options) {
  const Encoding encoding(model, options.presolve, options.budget);
  options.report("building decision diagrams");
  std::unique_ptr<DiagramModel> diagrams = compile_diagrams(encoding, options.budget);
  const IterationLimits limits{.patience = exact_patience_share * options.budget.seconds_left()};
  std::optional<Solution> exact =
      within_limits([&] { return iterate_values(diagrams, limits, options.budget).solution; });
  Solution solution = exact && exact->stop != Stop::stalled
                          ? std::move(*exact)
                          : with_merged_leaves(diagrams, std::move(exact), options);
  return concluded(std::move(solution), *diagrams, options.budget);
}

Solution solve_symbolically(const ir::Model& model, const SolveOptions& options) {
  if (model.objective.is_bounded()) return solve_bounded(model, options);
  constexpr double quotient_share = 0.5;
  const SolveOptions part = options.within(options.budget.share(quotient_share));
  if (std::optional<Solution> exact =
          within_limits([&] { return solve_by_exact_diagrams(model, part, HUGE_VAL); }))
    return std::move(*exact);
  Solution solution = PlanningModel(model, options).solve(solve_bounded, options);
  solution.is_certified = false;
  if (solution.stop == Stop::converged) solution.stop = Stop::stalled;
  solution.notes.emplace_back(
      "Too few states behave alike to solve the objective itself, so a discount stands in.");
  return solution;
}

}  // namespace

Solution solve_by_exact_diagrams(const ir::Model& model, const SolveOptions& options, double patience) {
  const ir::Budget& budget = options.budget;
  const ir::Budget brief = budget.at_most(patience);
  const Encoding encoding(model, options.presolve, brief);
  options.report("building decision diagrams");
  std::unique_ptr<DiagramModel> diagrams = compile_diagrams(encoding, brief);
  Solution solution = model.objective.is_bounded()
                          ? iterate_values(diagrams, {.patience = brief.seconds_left()}, budget).solution
                          : solve_quotient(*diagrams, brief);
  return concluded(std::move(solution), *diagrams, options.budget);
}

MethodSpec symbolic_method() {
  return {
      .name = "symbolic", .solve = solve_symbolically, .needs_time_limit = true, .avoids_dead_ends = true};
}

}  // namespace fmdp::solver
