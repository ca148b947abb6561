#include "fmdp/simulate.hpp"

#include <algorithm>

#include "app/library/api/same_model.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/data/data.hpp"
#include "app/library/report/report.hpp"
#include "fmdp/export.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp {
namespace {

solver::SimulationOptions solver_options(const SimulateOptions& options) {
  app::require_option(options.episodes >= 1, "there must be at least one episode");
  return {options.episodes, options.seed, 0, app::thread_count(options.threads),
          app::start_budget(options.budget)};
}

Simulation run_episodes(const ir::Model& model, const solver::Policy& policy,
                        const SimulateOptions& options) {
  solver::SimulationOptions run = solver_options(options);
  const ir::Budget& budget = run.budget;
  // In blocks, so that "as many as the time allows" does not first take the memory for all of them.
  constexpr std::size_t block = std::size_t{1} << 20U;
  Simulation result;
  std::vector<double>& returns = result.returns;
  double weighted_decision_seconds = 0;
  do {
    run.first_episode = returns.size();
    run.episodes = std::min(block, options.episodes - returns.size());
    const solver::Simulation part = solver::simulate(model, policy, run);
    if (returns.size() + part.returns.size() > returns.capacity()) {
      budget.require_memory(2.0 * sizeof(double) * returns.size(), "keeping the return of every episode");
    }
    returns.insert(returns.end(), part.returns.begin(), part.returns.end());
    weighted_decision_seconds += part.decision_seconds * part.returns.size();
    if (part.returns.size() < block) break;
  } while (returns.size() < options.episodes);
  if (returns.empty()) budget.check("simulating the first episode");

  const solver::Estimate estimate = solver::estimate(returns);
  result.mean = estimate.mean;
  result.standard_error = estimate.standard_error;
  result.seconds = budget.seconds_spent();
  result.decision_seconds = weighted_decision_seconds / returns.size();
  return result;
}

std::optional<std::string> horizon_mismatch(const app::PolicyData& policy, std::optional<int> horizon) {
  const std::optional<int> own = policy.ir().objective.horizon;
  using enum solver::PolicyTraits::Clock;
  const auto clock = traits_of(policy.policy).clock;
  const bool needs_own = clock == needs_own_horizon || (clock == needs_a_horizon && !horizon);
  if (own == horizon || !needs_own) return std::nullopt;
  return own ? "it counts the steps left, and needs its horizon of " + std::to_string(*own)
             : "it has no horizon";
}

}  // namespace

Simulation simulate(const Model& model, const Policy& policy, const SimulateOptions& options) {
  return app::guarded([&] {
    const ir::Model& given = model.data().ir;
    auto difference = app::first_difference(policy.model().data().ir, given);
    if (!difference) difference = horizon_mismatch(policy.data(), given.objective.horizon);
    if (difference) {
      throw Error(Fault::input, "other-model", "the policy was made for another model: " + *difference);
    }
    // The policy's own copy numbers its expressions as the solver saw them, which decides the last bits.
    ir::Model played = policy.data().ir();
    played.objective = given.objective;
    return run_episodes(played, policy.data().policy, options);
  });
}

Simulation simulate(const Model& model, Baseline baseline, const SimulateOptions& options) {
  return app::guarded([&] {
    if (baseline == Baseline::noop)
      return run_episodes(model.data().ir, solver::DefaultPolicy{.insists = true}, options);
    return run_episodes(model.data().ir, solver::RandomPolicy{}, options);
  });
}

std::string report(const Policy& policy, const SimulateOptions& options) {
  return app::guarded([&] { return app::write_report(policy, solver_options(options)); });
}

}  // namespace fmdp
