#include "solver/fitting/planning_model.hpp"

#include "solver/core/objective.hpp"

namespace fmdp::solver {

PlanningModel::PlanningModel(const ir::Model& model, const ir::Budget& budget) : model_(model) {
  constexpr double search_share = 0.1;  // Of the time. The method needs nearly all.
  if (std::optional<Precautions> found = find_precautions(model, budget.share(search_share)))
    precautions_ = std::make_shared<const Precautions>(std::move(*found));
}

Solution PlanningModel::solve(const Solver& method, const SolveOptions& options) const {
  if (!precautions_) return method(model_, options);
  Solution solution;
  try {
    solution = method(precautions_->model, options);
  } catch (const ir::Error& error) {
    if (!error.has_code("unbounded-lp")) throw;
    // The values can be fitted as if dead ends had actions, but the policy must not take those.
    solution = method(with_dead_ends_opened(*precautions_), options);
    if (const FactoredValue* value = traits_of(solution.policy).value)
      solution.policy = CoordinatedPolicy{*value, planning_objective(model_, options).discount};
    solution.residual.reset();
    solution.certificate.lower = {-HUGE_VAL};
  }
  // Near the horizon, a better policy may do without the precautions.
  if (model_.objective.horizon) solution.certificate.upper = {HUGE_VAL};
  solution.with_precautions = {precautions_, &precautions_->model};
  solution.notes.emplace_back(
      "Some states have no legal action, so the policy avoids the actions that risk them.");
  return solution;
}

}  // namespace fmdp::solver
