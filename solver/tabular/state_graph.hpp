// The reachable part of a model, written out. Choices with the same distribution over next states share one
// outcome, and outcomes share their lists of states and of chances.
#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "ir/budget.hpp"
#include "solver/presolve/relevance.hpp"
#include "solver/tabular/key_table.hpp"

namespace fmdp::solver {

struct StateGraph {
  struct Choice {
    double reward;
    std::uint32_t outcome;
    std::uint32_t action;
  };
  struct Outcome {
    std::uint32_t first_successor;
    std::uint32_t first_chance;
    std::uint32_t count;
  };
  // Numbered by the step at which they are first reached, and so are outcomes. Outcome 0 is the start.
  KeyTable states;
  std::vector<ir::Action> actions;
  std::vector<std::uint32_t> first_choice{0};  // By state, and one more.
  std::vector<Choice> choices;                 // In order of action, less those that another one dominates.
  std::vector<Outcome> outcomes;
  std::vector<std::uint32_t> successors;
  std::vector<double> chances;
  // Entry d counts the states reached within d steps, and the outcomes that lead to them.
  std::vector<std::uint32_t> states_within;
  std::vector<std::uint32_t> outcomes_within;
  bool closed = true;  // False where the horizon ended the search; the last choices then have no outcome.
  std::optional<int> horizon;  // See counted_horizon.

  std::span<const Choice> choices_of(std::size_t state) const {
    return {choices.data() + first_choice[state], choices.data() + first_choice[state + 1]};
  }
  std::span<const std::uint32_t> successors_of(std::size_t outcome) const {
    return std::span(successors).subspan(outcomes[outcome].first_successor, outcomes[outcome].count);
  }

  std::span<const double> chances_of(std::size_t outcome) const {
    return std::span(chances).subspan(outcomes[outcome].first_chance, outcomes[outcome].count);
  }

  double expect(std::size_t outcome, const double* values) const {
    const Outcome& spread = outcomes[outcome];
    const std::uint32_t* next = successors.data() + spread.first_successor;
    const double* chance = chances.data() + spread.first_chance;
    double sums[4] = {};
    std::uint32_t i = 0;
    for (; i + 4 <= spread.count; i += 4) {
      for (std::uint32_t k = 0; k < 4; ++k) sums[k] += chance[i + k] * values[next[i + k]];
    }
    for (; i < spread.count; ++i) sums[0] += chance[i] * values[next[i]];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
};

// Past either, the work is refused with Fault::limit.
struct ExactLimits {
  double bytes = 0;
  double work = std::numeric_limits<double>::infinity();  // In rough nanoseconds, the same on every machine.
  // Of the policy's table, which is pruned and not refused. That is a file of about 130 MB.
  double entries = 16e6;
};

using ActionsOf = std::function<std::span<const ir::Action>(const ir::State&)>;

// Lists the states in which one of `steps` decisions can be due. One that has no legal action has no choices.
// With `actions_of`, each state has only those choices.
StateGraph explore(const ir::Model& model, const Relevance& relevance, const ActionsOf& actions_of,
                   std::optional<int> steps, const ExactLimits& limits, const ir::Budget& budget);

ir::Error too_many_states(const ir::Model& model, std::size_t reached, const ExactLimits& limits);

// The memory that `budget` allows where the user set a limit, and otherwise a size that is refused quickly.
ExactLimits exact_limits(const ir::Budget& budget);

}  // namespace fmdp::solver
