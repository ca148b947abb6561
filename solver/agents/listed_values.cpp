#include "solver/agents/listed_values.hpp"

#include <cmath>

#include "solver/tabular/outcome_table.hpp"

namespace fmdp::solver {

Agent::ActionValues ListedValues::operator()(const ir::State& state, int steps_left,
                                             std::span<const ir::Action> actions, const ValueOf& value_of) {
  if (!dynamics_) dynamics_.emplace(model_, compile_successors(model_, ignored_, budget_));
  dynamics_->set_state(state);
  const ir::StatePacker packer(model_);
  StateGraph graph{KeyTable(packer.words(), budget_)};
  OutcomeTable outcomes(model_, graph, budget_, [&](double successors) {
    constexpr double most_successors = 3e7;  // More than a table holds.
    if (successors + static_cast<double>(graph.states.size()) > most_successors)
      throw too_many_states(model_, graph.states.size(), {});
  });
  const int left = model_.objective.within_horizon(steps_left);
  ir::State next(model_.state_count);
  std::vector<double> later;
  const auto mean_value = [&] {
    const std::uint32_t outcome = outcomes.add(*dynamics_);
    while (later.size() < graph.states.size()) {
      packer.unpack(graph.states.key(later.size()).data(), next);
      later.push_back(value_of(next, std::max(left - 1, 0)).value_or(NAN));
    }
    return graph.expect(outcome, later.data());
  };
  Agent::ActionValues values(actions.size());
  for (std::size_t i = 0; i < actions.size(); ++i) {
    dynamics_->apply(actions[i]);
    const double reward = dynamics_->reward();
    const std::optional<double> mean = left == 1 ? 0 : within_limits(mean_value);
    if (!mean) return Agent::ActionValues(actions.size());
    if (const double value = reward + model_.objective.discount * *mean; std::isfinite(value))
      values[i] = value;
  }
  return values;
}

}  // namespace fmdp::solver
