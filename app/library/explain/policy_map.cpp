#include "app/library/explain/policy_map.hpp"

#include <algorithm>

#include "app/library/explain/map_plan.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/parallel.hpp"
#include "solver/dynamics/state_functions.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::app {
namespace {

using Cell = PolicyMap::Cell;

// As many as the page can hold, and the policy can decide in a few seconds.
double affordable_cells(const PolicyData& policy, const Decisions& decisions) {
  constexpr double seconds = 2, fewest = 500, most = 300'000, settings_per_cell = 3;
  ir::Model one_step = policy.ir();
  one_step.objective = {1, 1};
  double settings = 0;
  for (const std::uint32_t label : decisions.examples.labels) settings += decisions.actions[label].size();
  const double bulk = std::max(1.0, settings / decisions.examples.size() / settings_per_cell);
  return std::clamp(seconds / solver::episode_seconds(one_step, policy.policy, {}), fewest,
                    most / bulk + fewest);
}

// Asks a policy about cells, on one thread.
class CellFiller {
 public:
  CellFiller(const PolicyData& policy, const ir::Budget& budget)
      : model_(policy.ir()),
        inputs_(model_),
        agent_(solver::make_agent(model_, policy.policy, budget)),
        terminal_(model_, model_.pool, {&model_.terminal, 1}) {}

  void fill(std::span<const ir::Value> row, Cell& cell, ir::Action& action) {
    const ir::State state = inputs_.state_of(row);
    terminal_.set_state(state);
    if (terminal_[0] != 0) {
      cell.kind = Cell::Kind::terminal;
      return;
    }
    // A state without a legal action stays empty.
    solver::input_fault_of([&] {
      const solver::Agent::Decision decision =
          agent_->decide(state, model_.objective.horizon ? row[model_.visible_state_count()] + 1 : 0);
      action = decision.action;
      cell.kind = decision.fallback ? Cell::Kind::fallback : Cell::Kind::decided;
      cell.value = static_cast<float>(decision.value.value_or(NAN));
    });
  }

 private:
  const ir::Model& model_;
  Inputs inputs_;
  std::unique_ptr<solver::Agent> agent_;
  solver::StateFunctions terminal_;
};

// Grids for which no time is left are dropped, unless it is the first.
void fill_grids(const PolicyData& policy, std::span<const ir::Value> typical,
                const solver::SimulationOptions& options, PolicyMap& map) {
  constexpr std::size_t batch = 256;
  std::vector<std::unique_ptr<CellFiller>> fillers(solver::worker_count(options.threads));
  ActionNumbers numbers;
  for (PolicyMap::Grid& grid : map.grids) {
    if (&grid != map.grids.data() && options.budget.expired()) break;
    std::vector<Cell> cells(std::llround(grid.cell_count()));
    std::vector<ir::Action> actions(cells.size());
    solver::parallel_for(
        options.threads, cells.size() / batch + 1, [&](std::size_t item, std::size_t worker) {
          std::unique_ptr<CellFiller>& filler = fillers[worker];
          if (!filler) filler = std::make_unique<CellFiller>(policy, options.budget.without_time_limit());
          std::vector<ir::Value> row(typical.begin(), typical.end());
          for (std::size_t cell = item * batch; cell < std::min(cells.size(), (item + 1) * batch); ++cell) {
            if (options.budget.expired()) return;
            for (std::size_t i = 0, rest = cell; i < grid.stops.size(); rest /= grid.stops[i++].size())
              row[map.dimensions[i].input] =
                  map.dimensions[i].values[grid.stops[i][rest % grid.stops[i].size()]];
            filler->fill(row, cells[cell], actions[cell]);
          }
        });
    if (&grid == map.grids.data()) options.budget.check("mapping the policy");
    if (options.budget.expired()) break;
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i].action = numbers.number(actions[i]);
    grid.cells = std::move(cells);
  }
  std::erase_if(map.grids, [](const PolicyMap::Grid& grid) { return grid.cells.empty(); });
  map.actions = numbers.actions();
}

}  // namespace

PolicyMap map_states(const PolicyData& policy, const Decisions& decisions,
                     const solver::SimulationOptions& options) {
  const ir::Model& model = policy.ir();
  const bool counts_steps =
      model.objective.horizon &&
      (model.has_clock || solver::traits_of(policy.policy).clock != solver::PolicyTraits::Clock::unread);
  std::vector<std::size_t> inputs =
      by_importance(decisions.examples, model.visible_state_count() + (counts_steps ? 1 : 0), options.budget);
  // The steps left come third: they always get a control, and are an axis only if they must.
  if (const auto steps = std::ranges::find(inputs, model.visible_state_count()); steps != inputs.end()) {
    inputs.erase(steps);
    inputs.insert(inputs.begin() + std::min<std::ptrdiff_t>(2, std::ssize(inputs)),
                  model.visible_state_count());
  }
  if (inputs.empty()) return {};
  const std::span<const ir::Value> typical = typical_row(decisions.examples);
  PolicyMap map = plan_grids(decisions.examples, typical, inputs, affordable_cells(policy, decisions));
  fill_grids(policy, typical, options, map);
  return map;
}

PolicyMap map_beliefs(const Decisions& decisions, const ir::Budget& budget) {
  const Examples& examples = decisions.examples;
  PolicyMap map = plan_planes(examples, by_importance(examples, examples.columns.size(), budget));
  std::vector<std::vector<std::size_t>> positions(map.dimensions.size());  // By dimension and example.
  for (std::size_t i = 0; i < map.dimensions.size(); ++i) {
    for (std::size_t example = 0; example < examples.size(); ++example)
      positions[i].push_back(map.dimensions[i].position_of(examples[example][map.dimensions[i].input]));
  }
  ActionNumbers numbers;
  for (PolicyMap::Grid& grid : map.grids) {
    const std::size_t first = grid.axes[0], second = grid.axes[1];
    std::vector<std::map<std::uint32_t, int>> counts(std::llround(grid.cell_count()));
    for (std::size_t example = 0; example < examples.size(); ++example) {
      const std::size_t row = first == second ? 0 : positions[second][example];
      ++counts[positions[first][example] + grid.stops[first].size() * row][examples.labels[example]];
    }
    for (const std::map<std::uint32_t, int>& cell : counts) {
      const auto most = std::ranges::max_element(cell, {}, [](const auto& entry) { return entry.second; });
      grid.cells.push_back(
          cell.empty() ? Cell{} : Cell{Cell::Kind::decided, numbers.number(decisions.actions[most->first])});
    }
  }
  map.actions = numbers.actions();
  return map;
}

}  // namespace fmdp::app
