#include "fmdp/simulate.hpp"

#include <algorithm>

#include "app/library/api/guest_agent.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/data/data.hpp"
#include "app/library/explain/imitation.hpp"
#include "app/library/io/files.hpp"
#include "app/library/report/report.hpp"
#include "app/library/report/trace.hpp"
#include "fmdp/export.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp {
namespace {

solver::SimulationOptions solver_options(const SimulateOptions& options) {
  app::require_option(options.episodes >= 1, "there must be at least one episode");
  return {options.episodes, options.seed, 0, app::thread_count(options.threads),
          app::start_budget(options.budget)};
}

// Takes in the episodes of one more block, after so many.
void pool_measure(Measure& measure, std::size_t before, const std::vector<double>& averages) {
  const solver::Estimate pooled = solver::pooled({measure.mean, measure.standard_error}, before,
                                                 solver::estimate(averages), averages.size());
  measure = {measure.name, pooled.mean, pooled.standard_error};
}

Simulation run_blocks(const ir::Model& model, const solver::Policy& policy, solver::SimulationOptions run) {
  const std::size_t episodes = run.episodes;
  const ir::Budget& budget = run.budget;
  // In blocks, so that "as many as the time allows" does not first take the memory for all of them.
  const std::size_t block = (std::size_t{1} << 20U) / (1 + model.measures.size()) + 1;
  Simulation result;
  for (const ir::Measure& measure : model.measures) result.measures.push_back({measure.name});
  std::vector<double>& returns = result.returns;
  double weighted_decision_seconds = 0;
  do {
    run.first_episode = returns.size();
    run.episodes = std::min(block, episodes - returns.size());
    const solver::Simulation part = solver::simulate(model, policy, run);
    if (returns.size() + part.returns.size() > returns.capacity()) {
      budget.require_memory(2.0 * sizeof(double) * returns.size(), "keeping the return of every episode");
    }
    for (std::size_t i = 0; i < part.measures.size(); ++i)
      pool_measure(result.measures[i], returns.size(), part.measures[i]);
    result.most_steps = part.steps;
    result.capped += part.capped;
    returns.insert(returns.end(), part.returns.begin(), part.returns.end());
    weighted_decision_seconds += part.decision_seconds * part.returns.size();
    if (part.returns.size() < block) break;
  } while (returns.size() < episodes);
  if (returns.empty()) budget.check("simulating the first episode");

  const solver::Estimate estimate = solver::estimate(returns);
  result.mean = estimate.mean;
  result.standard_error = estimate.standard_error;
  result.seconds = budget.seconds_spent();
  result.decision_seconds = weighted_decision_seconds / returns.size();
  return result;
}

Simulation run_episodes(const ir::Model& model, const solver::Policy& policy, const app::Guest* guest,
                        const SimulateOptions& options) {
  solver::SimulationOptions run = solver_options(options);
  run.takes_measures = true;
  if (guest != nullptr && model.hides_state) {
    run.make_belief_agent = [&] { return guest->make_belief_agent(run.budget); };
  } else if (guest != nullptr) {
    run.make_agent = [&] { return guest->make_agent(run.budget); };
  }
  if (options.trace.empty()) return run_blocks(model, policy, run);
  Simulation result;
  app::write_file(options.trace, [&](std::ostream& out) {
    app::TraceWriter writer(model, out);
    run.trace = [&](std::size_t episode, const std::vector<solver::TracedStep>& steps) {
      writer.add(episode, steps);
    };
    result = run_blocks(model, policy, run);
  });
  return result;
}

}  // namespace

Simulation simulate(const Model& model, const Policy& policy, const SimulateOptions& options) {
  return app::guarded([&] {
    const app::Guest guest(policy.data().ir(), policy.data().policy, model.data().ir);
    return run_episodes(model.data().ir, policy.data().policy, &guest, options);
  });
}

Simulation simulate(const Model& model, Baseline baseline, const SimulateOptions& options) {
  return app::guarded([&] {
    if (baseline == Baseline::noop)
      return run_episodes(model.data().ir, solver::DefaultPolicy{.insists = true}, nullptr, options);
    return run_episodes(model.data().ir, solver::RandomPolicy{}, nullptr, options);
  });
}

app::Imitation app::imitate(const Policy& policy, const SimulateOptions& options) {
  return guarded([&] {
    const solver::SimulationOptions run = solver_options(options);
    return imitate(policy.data(), sample_decisions(policy.data(), run, 0), run);
  });
}

std::string report(const Policy& policy, const SimulateOptions& options) {
  return app::guarded([&] { return app::write_report(policy, solver_options(options)); });
}

}  // namespace fmdp
