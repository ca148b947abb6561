#include "solver/fitting/narrowing.hpp"

#include "ir/evaluate.hpp"
#include "solver/core/objective.hpp"
#include "solver/presolve/aggregates.hpp"

namespace fmdp::solver {
namespace {

GreedyPolicy greedy_for(const ir::Model& model, const Findings& findings, const FactoredValue& value,
                        double discount) {
  GreedyPolicy policy = blank_greedy_policy(model, findings, discount);
  for (const Factor& factor : value)
    policy.features.push_back(ir::from_table(model, policy.pool, factor.scope, factor.table));
  policy.weights.assign(policy.features.size(), 1);
  return policy;
}

}  // namespace

Solution solve_or_narrow(const ir::Model& model, const SolveOptions& options, Narrowing narrowing,
                         const std::function<Solution(const ir::Model&)>& solve) {
  Findings findings;
  std::optional<ir::Model> narrower;
  try {
    return solve(model);
  } catch (const ir::Error& error) {
    if (!options.presolve || !error.has_code("too-wide")) throw;
    findings = presolve(model, options);
    narrower = narrowing == Narrowing::helpers ? with_helpers(model, findings, options.budget)
                                               : with_proportions(model, findings, options.budget);
    if (!narrower) throw;
  }
  Solution solution = solve(*narrower);
  if (narrowing == Narrowing::proportions) {
    solution.certificate = {};
    solution.residual.reset();
    solution.initial_value = solution.mean_value = std::nullopt;
    for (Iteration& iteration : solution.trace) iteration = {.seconds = iteration.seconds};
    solution.notes.emplace_back(
        "An `any` or `all` over many variables makes the model too wide for this method. The policy was "
        "fitted "
        "to a model that counts how many of them hold instead, so only the certificate says how good it is.");
    return solution;
  }
  // The policy must not set helpers. The one that takes its place may miss the very best action.
  const FactoredValue* value = traits_of(solution.policy).value;
  solution.policy = greedy_for(model, findings, value != nullptr ? *value : FactoredValue(),
                               planning_objective(model, options).discount);
  solution.certificate.lower = {-HUGE_VAL};
  if (solution.residual) solution.residual->loss_bound.reset();
  solution.notes.emplace_back(
      "Presolve split what reads many variables into short steps, to make the model narrow enough.");
  return solution;
}

}  // namespace fmdp::solver
