// The stationary distribution of a decision list, as ρ. It exists to reproduce the paper's counter-example
// (section 3), and alone among the factored methods it enumerates states.
#include "solver/methods/pi/value_determination.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ir/evaluate.hpp"
#include "solver/basis/width.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

// The position of each state's action; none where no action is legal.
std::vector<std::optional<std::size_t>> actions_by_state(const ListedProblem& problem,
                                                         const Conditionals& policy, const Factor& states) {
  std::vector<std::optional<std::size_t>> actions(states.table.size());
  for (const Conditional& conditional : policy.list) {
    const IndexMap onto_scope = index_map_of(states, problem.backup.changes[conditional.action].scope);
    for (std::size_t state = 0; state < actions.size(); ++state) {
      if (!actions[state] && onto_scope(state) == conditional.entry) actions[state] = conditional.action;
    }
  }
  return actions;
}

// Entry (t, s) is the probability of a step from s to t: the back-projection of the indicator of t, at s.
Matrix transposed_transitions(const ListedProblem& problem, const Conditionals& policy, const Factor& states,
                              const ir::Budget& budget) {
  const std::size_t count = states.table.size();
  const auto actions = actions_by_state(problem, policy, states);
  LinearFunction indicators;
  for (std::uint32_t state = 0; state < count; ++state) {
    Factor& indicator = indicators.emplace_back(LinearTerm{state, states}).factor;
    std::fill(indicator.table.begin(), indicator.table.end(), 0);
    indicator.table[state] = 1;
  }
  Tabulator tabulator(problem.model, budget);
  const std::vector<ExprTerm> arrivals = tabulator.back_project(indicators);
  std::vector<ir::ExprId> roots;
  roots.reserve(arrivals.size());
  for (const ExprTerm& term : arrivals) roots.push_back(term.expr);
  Matrix matrix(count, budget);
  for (std::size_t action = 0; action < problem.backup.changes.size(); ++action) {
    budget.check("finding the stationary distribution");
    const auto takes_it = [&](const std::optional<std::size_t>& taken) {
      return taken.value_or(0) == action;
    };
    if (std::none_of(actions.begin(), actions.end(), takes_it)) continue;
    const auto fixed =
        ir::under_action(problem.model, tabulator.pool(), roots, problem.backup.changes[action].action);
    const auto tables = ir::tabulate(problem.model, tabulator.pool(), fixed, states.scope);
    for (std::size_t state = 0; state < count; ++state) {
      if (!takes_it(actions[state])) continue;
      for (std::size_t i = 0; i < tables.size(); ++i) matrix(arrivals[i].column, state) += tables[i][state];
    }
  }
  return matrix;
}

}  // namespace

ProductDistribution uniform_over_states(const ir::Model& model) {
  constexpr double most_log2_states = 11;  // The transition matrix is dense.
  if (model.log2_states() > most_log2_states) {
    throw ir::Error(ir::Fault::limit, "too-many-states",
                    fmt::format("--weights stationary lists the states, and takes at most 2^{} of them; this "
                                "model has 2^{:.1f}",
                                most_log2_states, model.log2_states()));
  }
  ir::Scope scope;
  for (std::size_t i = 0; i < model.state_count; ++i) scope.push_back(ir::var_id(i));
  return {model, {constant_factor(scope, domain_sizes(model), 1)}};
}

// The occupancy of a chain that restarts uniformly once in a very long while.
ProductDistribution stationary_distribution(const ListedProblem& problem, const Conditionals& policy,
                                            const ir::Budget& budget) {
  constexpr double continuation = 1 - 1e-12;  // As near 1 as keeps the system regular.
  Factor states = uniform_over_states(problem.model).factors().front();
  Matrix matrix = transposed_transitions(problem, policy, states, budget);
  for (std::size_t from = 0; from < matrix.size(); ++from) {
    for (std::size_t to = 0; to < matrix.size(); ++to) matrix(to, from) *= -continuation;
    matrix(from, from) += 1;
  }
  const LinearSolver solver(std::move(matrix), budget);
  if (!solver.singular()) states.table = solver.solve(states.table);
  for (double& mass : states.table) mass = std::max(mass, 0.0);
  return {problem.model, {std::move(states)}};
}

}  // namespace fmdp::solver
