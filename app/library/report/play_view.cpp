// The part of the report that runs the policy.
#include "app/library/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/library/report/charts.hpp"
#include "app/library/report/html.hpp"
#include "app/library/wording/expression_text.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/returns_text.hpp"
#include "solver/agents/agent.hpp"
#include "solver/dynamics/dynamics.hpp"

namespace fmdp::app {
namespace {

// Each simulation stops here, so that a slow policy still gets its report soon.
constexpr double seconds_per_view = 10;

// Runs `work`, and returns why it failed, or nothing.
template <class Work>
std::string failure_of(Work work) {
  try {
    work();
    return "";
  } catch (const ir::Error& error) {
    if (error.fault() == ir::Fault::interrupted || error.fault() == ir::Fault::internal) throw;
    return error.what();
  }
}

ir::Budget view_budget(const ir::Budget& whole) { return whole.share(0.3).at_most(seconds_per_view); }

Sample sample_returns(const ir::Model& model, const solver::Policy& policy, const std::string& name,
                      solver::SimulationOptions options) {
  options.budget = view_budget(options.budget);
  solver::Simulation run = solver::simulate(model, policy, options);
  if (run.returns.empty() || options.budget.interrupted())
    options.budget.check("simulating the first episode");
  const ReturnWords words(model);
  for (double& each : run.returns) each = words.shown(each);
  const std::string error =
      run.returns.size() > 1 ? fmt::format(", standard error {:.2g}", run.standard_error) : "";
  return {fmt::format("{}: mean {:.5g}{}, in {}{}", name, words.shown(run.mean), error,
                      counted(run.returns.size(), "episode"),
                      run.capped > 0 ? fmt::format(", {} of them capped", run.capped) : ""),
          std::move(run.returns)};
}

std::string changes_text(const ir::Model& model, const ir::State& before, const ir::State& after) {
  constexpr std::size_t most = 8;
  std::vector<ir::Setting> changes;
  for (std::size_t i = 0; i < model.visible_state_count(); ++i) {
    if (after[i] != before[i]) changes.push_back({ir::var_id(i), after[i]});
  }
  if (changes.empty()) return "nothing";
  const std::string text = condition_text(model, std::span(changes).first(std::min(most, changes.size())));
  return changes.size() > most ? fmt::format("{} and {} more", text, changes.size() - most) : text;
}

void play_episode(const PolicyData& policy, std::uint64_t seed, const ir::Budget& budget, HtmlTable& table) {
  constexpr int most_steps = 100;
  const ir::Model& model = policy.ir();
  const std::unique_ptr<solver::Agent> agent = solver::make_agent(model, policy.policy, budget);
  solver::Dynamics dynamics(model, solver::compile_step(model, model.pool, {}, budget));
  solver::Agent::Memory memory = agent->start_episode(seed);
  ir::Random random(seed);
  ir::State state;
  ir::State next;
  solver::Dynamics(model, solver::compile_start(model, {}, budget)).sample(random, state);
  for (int step = 0; step < std::min(most_steps, model.objective.horizon.value_or(most_steps)); ++step) {
    budget.check("playing an episode");
    const ir::Action& action = agent->act_in(memory, state, model.objective.steps_left(step));
    dynamics.set_state(state);
    dynamics.apply(action);
    dynamics.require_valid(action);
    const double reward = ReturnWords(model).shown(dynamics.reward());
    dynamics.sample(random, next);
    table.rows.push_back({{std::to_string(step + 1), shortened(ir::describe_action(model, action), 200),
                           fmt::format("{:.4g}", reward), changes_text(model, state, next)}});
    std::swap(state, next);
  }
}

}  // namespace

std::string returns_view(const PolicyData& policy, const solver::SimulationOptions& options) {
  std::vector<Sample> samples;
  const auto add = [&](const solver::Policy& played, const std::string& name) {
    return failure_of([&] { samples.push_back(sample_returns(policy.ir(), played, name, options)); });
  };
  if (const std::string failure = add(policy.policy, "This policy"); !failure.empty()) {
    return paragraph("The policy could not be simulated: " + failure + ".");
  }
  std::string failure = add(solver::DefaultPolicy{.insists = true}, "Doing nothing");
  if (!failure.empty() && !policy.ir().constraints.empty()) {
    failure =
        add(solver::DefaultPolicy{}, "Doing nothing where that is legal, or else the first legal action");
  }
  return histograms(samples) +
         (failure.empty() ? "" : paragraph("Doing nothing could not be simulated: " + failure + "."));
}

std::string episode_view(const PolicyData& policy, const solver::SimulationOptions& options) {
  HtmlTable table{{"Step", "Action", ir::has_only_costs(policy.ir()) ? "Expected cost" : "Expected reward",
                   "What became true"},
                  {},
                  0,
                  true};
  const std::string failure =
      failure_of([&] { play_episode(policy, options.seed, view_budget(options.budget), table); });
  return "<h3>One episode</h3>" + table.html() +
         (failure.empty() ? "" : paragraph("It ends here: " + failure + "."));
}

}  // namespace fmdp::app
