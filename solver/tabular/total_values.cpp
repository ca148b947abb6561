// The total reward until a terminal state.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "ir/state_packer.hpp"
#include "solver/core/objective.hpp"
#include "solver/tabular/component_gains.hpp"
#include "solver/tabular/endless_values.hpp"
#include "solver/tabular/stopping.hpp"

namespace fmdp::solver {
namespace {

std::string state_in_words(const ir::Model& model, const StateGraph& graph, std::uint32_t state) {
  ir::State values(model.state_count);
  ir::StatePacker(model).unpack(graph.states.key(state).data(), values);
  return ir::describe_state(model, values);
}

// By state: the reward per step that a loop through it is proved to earn, or 0.
std::vector<double> endless_gains(const GraphStructure& structure, const ChoiceSet& allowed, double rounding,
                                  const ir::Budget& budget) {
  const StateGraph& graph = structure.graph();
  std::vector<double> gains(structure.states());
  if (std::ranges::none_of(graph.choices, [](const StateGraph::Choice& choice) { return choice.reward > 0; }))
    return gains;
  const EndComponents components = structure.end_components(allowed);
  const ComponentGains solved = solve_components(graph, components, rounding, budget);
  if (!solved.has_converged) budget.check("looking for loops");
  for (std::size_t component = 0; component < components.members.size(); ++component) {
    for (const std::uint32_t state : components.members[component])
      gains[state] = std::max(0.0, solved.gains[component].low);
  }
  return gains;
}

// Keeps the choices, of the states that they reach, after which the total can be finite.
void keep_finite(const ir::Model& model, const GraphStructure& structure, const EndComponents& loops,
                 ChoiceSet& allowed, double rounding, const ir::Budget& budget) {
  const StateGraph& graph = structure.graph();
  const std::vector<double> gains = endless_gains(structure, allowed, rounding, budget);
  StateSet targets(structure.states());
  for (std::size_t state = 0; state < targets.size(); ++state)
    targets[state] = gains[state] > 0 || loops.of_state[state] < loops.members.size();
  structure.keep_sure(targets, allowed);
  const StateSet reached = structure.reachable(allowed);
  for (std::uint32_t state = 0; state < targets.size(); ++state) {
    if (!reached[state] || (gains[state] == 0 && structure.has_choice(state, allowed))) continue;
    const std::string where = state_in_words(model, graph, state);
    throw infinite_total_error(
        model, gains[state] > 0 ? fmt::format("from the state {}, a policy can earn {:.6g} per step for ever",
                                              where, gains[state])
                                : fmt::format("from the state {}, no policy is sure to reach a terminal "
                                              "state or a loop that costs nothing",
                                              where));
  }
  for (std::uint32_t choice = 0; choice < allowed.size(); ++choice)
    allowed[choice] = allowed[choice] && reached[structure.owner(choice)];
}

// The most that a choice earns for each chance of ending. It bounds the chance of a goal, however long the
// way.
double greatest_prize(const StoppingProblem& problem) {
  const StateGraph& graph = problem.structure.graph();
  std::vector<double> is_end(graph.states.size());
  for (std::uint32_t state = 0; state < is_end.size(); ++state) {
    const std::span<const StateGraph::Choice> choices = graph.choices_of(state);
    is_end[state] = choices.size() == 1 && choices[0].reward == 0 &&
                    std::ranges::equal(graph.successors_of(choices[0].outcome), std::array{state});
  }
  double prize = 0;
  for (std::size_t choice = 0; choice < graph.choices.size() && std::isfinite(prize); ++choice) {
    if (problem.allowed[choice] && problem.rewards[choice] > 0)
      prize = std::max(prize,
                       problem.rewards[choice] / graph.expect(graph.choices[choice].outcome, is_end.data()));
  }
  return prize * (1 + problem.rounding);
}

}  // namespace

EndlessValues total_values(const ir::Model& model, const StateGraph& graph, double rounding,
                           const ir::Budget& budget) {
  constexpr double solving_share = 0.7;  // The rest is for the proofs.
  const GraphStructure structure(graph, budget);
  ChoiceSet allowed = structure.all_choices();
  structure.avoid_dead_ends(allowed);
  ChoiceSet is_free = allowed;
  for (std::size_t choice = 0; choice < allowed.size(); ++choice)
    is_free[choice] = allowed[choice] && graph.choices[choice].reward == 0;
  const EndComponents loops = structure.end_components(std::move(is_free));
  keep_finite(model, structure, loops, allowed, rounding, budget);

  StoppingProblem problem{structure, std::move(allowed), {}, {}, loops, rounding};
  for (const StateGraph::Choice& choice : graph.choices) problem.rewards.push_back(choice.reward);
  for (const std::uint32_t loop : loops.of_state)
    problem.stops.push_back(loop < loops.members.size() ? 0 : -HUGE_VAL);
  const Stopping best = solve_stopping(problem, budget.share(solving_share));

  EndlessValues result{best.values, through_loops(problem, best.decisions),
                       graph.expect(0, best.values.data())};
  result.sweeps = best.sweeps;
  result.has_converged = best.has_converged;
  for (std::uint32_t choice = 0; choice < graph.choices.size(); ++choice) {
    std::uint32_t& decision = result.decisions[structure.owner(choice)];
    if (decision == no_choice && loops.inner[choice] && problem.allowed[choice]) decision = choice;
  }
  for (std::size_t state = 0; state < result.values.size(); ++state) {
    if (result.decisions[state] == no_choice) result.values[state] = -HUGE_VAL;
  }
  result.upper = greatest_prize(problem);
  within_limits([&] {
    result.lower = least_total(problem, best.decisions, best.values, budget);
    return result.upper = std::min(result.upper, greatest_total(problem, best.values, budget));
  });
  return result;
}

}  // namespace fmdp::solver
