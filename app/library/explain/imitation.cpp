#include "app/library/explain/imitation.hpp"

#include <algorithm>

#include "solver/core/limits.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::app {
namespace {

constexpr std::size_t fewest_episodes = 8;
constexpr std::size_t trial_sample = 1, testing_sample = 2;

// Nothing where the trees come to a dead end, or the time does not suffice for a standard error.
std::vector<double> returns_of(const ir::Model& model, const TreePolicy& trees,
                               solver::SimulationOptions run) {
  play_trees(model, trees, run);
  std::vector<double> returns;
  solver::input_fault_of([&] { returns = solver::simulate(model, solver::DefaultPolicy{}, run).returns; });
  if (returns.size() < 2) returns.clear();
  return returns;
}

// The fit that earns most on common episodes.
TreePolicy best_fit(const ir::Model& model, const Decisions& decisions, solver::SimulationOptions run) {
  constexpr double planned_seconds = 0.05, most_seconds = 0.5, share = 0.04;
  constexpr std::size_t most_episodes = 500;
  const ir::Budget budget = run.budget;
  std::vector<TreePolicy> fits = fit_trees(model, decisions, budget);
  run.first_episode = first_episode_of_sample(trial_sample);
  run.cutoff = solver::trial_cutoff;
  run.episodes = solver::SampleSize{planned_seconds, fewest_episodes, most_episodes}.episodes_at(
      solver::episode_seconds(model, solver::DefaultPolicy{}, run));
  std::size_t best = 0;
  std::vector<double> best_returns;
  for (std::size_t i = 0; fits.size() > 1 && i < fits.size(); ++i) {
    run.budget = budget.share(share).at_most(most_seconds);
    std::vector<double> returns = returns_of(model, fits[i], run);
    if (returns.empty() || (!best_returns.empty() && solver::paired_gain(returns, best_returns).mean <= 0))
      continue;
    best = i;
    best_returns = std::move(returns);
  }
  return std::move(fits[best]);
}

double agreement(const ir::Model& model, const TreePolicy& trees, const Decisions& decisions,
                 const ir::Budget& budget) {
  TreeChooser chooser(model, trees, budget);
  const Inputs inputs(model);
  std::size_t agreed = 0;
  for (std::size_t i = 0; i < decisions.examples.size(); ++i) {
    budget.check("testing a tree");
    const std::span<const ir::Value> row = decisions.examples[i];
    if (chooser.choose(row, inputs.state_of(row)) == decisions.actions[decisions.examples.labels[i]])
      ++agreed;
  }
  return static_cast<double>(agreed) / static_cast<double>(decisions.examples.size());
}

}  // namespace

Imitation imitate(const PolicyData& policy, const Decisions& decisions,
                  const solver::SimulationOptions& options) {
  constexpr double planned_seconds = 1, most_seconds = 3, share = 0.3;
  // The trees do without the policy's precautions against dead ends, which a reader would not see.
  const ir::Model& model = policy.model.data().ir;
  Imitation imitation{best_fit(model, decisions, options)};
  const Decisions fresh = sample_decisions(policy, options, testing_sample);
  imitation.decisions = fresh.examples.size();
  imitation.agreement = agreement(model, imitation.trees, fresh, options.budget);

  solver::SimulationOptions run = options;
  run.budget = options.budget.share(share).at_most(most_seconds);
  run.episodes =
      std::min(options.episodes, solver::episode_count(policy.ir(), policy.policy, run,
                                                       {planned_seconds, fewest_episodes, SIZE_MAX / 2}));
  run.episodes = std::max<std::size_t>(run.episodes, 2);
  std::vector<double> own = returns_of(model, imitation.trees, run);
  if (own.empty()) return imitation;
  run.episodes = own.size();
  run.budget = options.budget.share(share).at_most(most_seconds);
  const std::vector<double> original = solver::simulate(policy.ir(), policy.policy, run).returns;
  if (original.size() < 2) return imitation;
  own.resize(original.size());
  imitation.episodes = own.size();
  imitation.earns = solver::estimate(own);
  imitation.policy_earns = solver::estimate(original);
  imitation.gain = solver::paired_gain(own, original);
  return imitation;
}

}  // namespace fmdp::app
