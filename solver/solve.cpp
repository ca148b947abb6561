#include "solver/solve.hpp"

#include <cmath>

#include "solver/certificate/certificate.hpp"
#include "solver/core/objective.hpp"
#include "solver/methods.hpp"
#include "solver/planning_model.hpp"

namespace fmdp::solver {
namespace {

constexpr double default_automatic_seconds = 60;
constexpr double certificate_share = 0.2;

Solution run_method(const ir::Model& model, const SolveOptions& options) {
  const auto approximately = [&](const PlanningModel::Solver& method) {
    return PlanningModel(model, options.budget).solve(method, options);
  };
  switch (options.method) {
    case Method::automatic: return solve_automatically(model, options);
    case Method::exact: return solve_exactly(model, options);
    case Method::pi: return approximately(solve_by_policy_iteration);
    case Method::maxnorm: return approximately(solve_by_maxnorm);
    case Method::alp: return approximately(solve_by_alp);
    case Method::sampled: return approximately(solve_by_sampling);
  }
  throw ir::Error(ir::Fault::internal, "unknown-method", "no such method");
}

Solution run_until_interrupted(const ir::Model& model, const SolveOptions& options) {
  try {
    return run_method(model, options);
  } catch (const ir::Error& error) {
    if (error.fault() != ir::Fault::interrupted) throw;
  }
  return {.method = options.method,
          .stop = Stop::interrupted,
          .notes = {
              "No policy had been found yet, so this one takes the default action wherever that is legal."}};
}

}  // namespace

Solution solve(const ir::Model& model, const SolveOptions& options) {
  planning_discount(model, options);
  const bool samples = options.method == Method::sampled;
  if (options.basis == BasisChoice::network && !samples) {
    throw ir::Error(ir::Fault::usage, "network-basis", "--basis network needs --method sampled");
  }
  const bool needs_limit = options.method == Method::automatic || samples;
  const ir::Budget whole = options.budget.at_most(needs_limit && std::isinf(options.budget.seconds_left())
                                                      ? default_automatic_seconds
                                                      : ir::Budget::unlimited);
  const double allowed = whole.seconds_left();

  // `exact` and `auto` bring their own certificate.
  const bool certifies =
      options.certificate && options.method != Method::exact && options.method != Method::automatic;
  SolveOptions phase = options;
  phase.budget = certifies ? whole.share(1 - certificate_share) : whole;
  Solution solution = run_until_interrupted(model, phase);
  if (!std::isfinite(solution.initial_value.value_or(0))) throw overflow_error(model);
  if (certifies) {
    phase.budget = whole.at_most(allowed / 4);
    certify(model, phase, solution);
  }
  if (!options.certificate) solution.certificate.reset();
  if (whole.interrupted()) solution.stop = Stop::interrupted;
  solution.seconds = whole.seconds_spent();
  return solution;
}

}  // namespace fmdp::solver
