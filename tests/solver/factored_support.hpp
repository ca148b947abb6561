// What the tests of the factored methods share: answers by brute force.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "solver/agents/agent.hpp"
#include "solver/basis/basis_tables.hpp"
#include "solver/basis/width.hpp"
#include "solver/cost_network/listed_problem.hpp"
#include "solver/fitting/policy_iteration.hpp"
#include "solver/methods/method.hpp"
#include "solver/numeric/matrix.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/models.hpp"
#include "tests/support/random_model.hpp"

#define CHECK_NEAR(a, b, tolerance)                           \
  do {                                                        \
    const double left_value = (a);                            \
    const double right_value = (b);                           \
    INFO(#a " - " #b " = ", left_value, " - ", right_value);  \
    CHECK(std::abs(left_value - right_value) <= (tolerance)); \
  } while (false)

namespace fmdp::testing {

using Numbers = std::vector<double>;

inline solver::Residual residual_of(const solver::Solution& solution) {
  REQUIRE(solution.residual.has_value());
  return solution.residual.value_or(solver::Residual());
}

inline bool has_note(const solver::Solution& solution, const std::string& words) {
  return std::ranges::any_of(solution.notes,
                             [&](const std::string& note) { return note.find(words) != note.npos; });
}

inline Numbers values_by_state(const FlatModel& flat, const solver::FactoredValue& value) {
  Numbers values(flat.states.size());
  for (std::size_t s = 0; s < values.size(); ++s) {
    for (const solver::Factor& factor : value) values[s] += factor.at(flat.states[s]);
  }
  return values;
}

inline Numbers fitted_values(const FlatModel& flat, const solver::Solution& solution) {
  return values_by_state(flat, *solver::traits_of(solution.policy).value);
}

inline double q_value(const FlatModel::Choice& choice, const Numbers& values, double discount) {
  return choice.reward + discount * FlatModel::dot(choice.next, values);
}

// TV − V.
inline Numbers bellman_residuals(const FlatModel& flat, const Numbers& values, double discount) {
  Numbers residuals(values.size(), -HUGE_VAL);
  for (std::size_t s = 0; s < values.size(); ++s) {
    for (const FlatModel::Choice& choice : flat.choices[s]) {
      residuals[s] = std::max(residuals[s], q_value(choice, values, discount) - values[s]);
    }
  }
  return residuals;
}

using Choices = std::vector<const FlatModel::Choice*>;  // By state.

// Solves V = R + γ P V, which is far quicker than iterating it.
inline Numbers discounted_values(const Choices& choices, double discount) {
  solver::Matrix matrix(choices.size(), {});
  Numbers rewards;
  for (std::size_t s = 0; s < choices.size(); ++s) {
    for (std::size_t t = 0; t < choices.size(); ++t)
      matrix(s, t) = (s == t ? 1 : 0) - discount * choices[s]->next[t];
    rewards.push_back(choices[s]->reward);
  }
  return solver::LinearSolver(std::move(matrix), {}).solve(std::move(rewards));
}

// By policy iteration over states, where there is no horizon.
inline Numbers optimal_values(const ir::Model& model, const FlatModel& flat) {
  if (model.objective.horizon) return flat.values();
  Choices choices;
  for (const auto& legal : flat.choices) choices.push_back(&legal.front());
  while (true) {
    Numbers values = discounted_values(choices, model.objective.discount);
    const Choices before = choices;
    for (std::size_t s = 0; s < choices.size(); ++s) {
      double best = values[s] + 1e-12;
      for (const FlatModel::Choice& choice : flat.choices[s]) {
        const double q = q_value(choice, values, model.objective.discount);
        if (q > best) choices[s] = &choice;
        best = std::max(best, q);
      }
    }
    if (choices == before) return values;
  }
}

inline double optimal_return(const ir::Model& model) {
  const FlatModel flat(model);
  return FlatModel::dot(flat.start, optimal_values(model, flat));
}

// The largest V* − V^π, for a model without a horizon.
inline double true_loss(const ir::Model& model, const FlatModel& flat, const solver::Policy& policy) {
  const auto agent = solver::make_agent(model, policy);
  Choices choices;
  for (const ir::State& state : flat.states)
    choices.push_back(&flat.choice(choices.size(), agent->act(state, 0)));
  const Numbers best = optimal_values(model, flat);
  const Numbers earned = discounted_values(choices, model.objective.discount);
  double loss = 0;
  for (std::size_t s = 0; s < best.size(); ++s) loss = std::max(loss, best[s] - earned[s]);
  return loss;
}

// The policy takes a legal action with the largest Q in every state.
inline void check_greedy(const ir::Model& model, const FlatModel& flat, const solver::Policy& policy,
                         double discount) {
  const Numbers values = values_by_state(flat, *solver::traits_of(policy).value);
  const Numbers residuals = bellman_residuals(flat, values, discount);
  const auto agent = solver::make_agent(model, policy);
  double regret = 0;
  for (std::size_t s = 0; s < values.size(); ++s) {
    const double q = q_value(flat.choice(s, agent->act(flat.states[s], 0)), values, discount);
    regret = std::max(regret, values[s] + residuals[s] - q);
  }
  CHECK(regret <= 1e-7);
}

inline void check_residual(const FlatModel& flat, const Numbers& values, const solver::Residual& residual) {
  constexpr double tolerance = 1e-7;
  const Numbers residuals = bellman_residuals(flat, values, residual.discount);
  const auto [low, high] = std::ranges::minmax(residuals);
  CHECK(residual.max >= high - tolerance);
  CHECK(residual.min <= low + tolerance);
  if (!residual.exact) return;
  CHECK_NEAR(residual.max, high, tolerance);
  CHECK_NEAR(residual.min, low, tolerance);
  CHECK_NEAR(std::abs(residuals[flat.position(residual.witness)]), std::max(high, -low), tolerance);
}

inline ir::Model discounted_random_model(std::uint64_t seed) {
  ModelTraits traits = ModelTraits::any(seed);
  traits.finite_horizon = false;
  return random_model(seed, traits);
}

// A random model, and the greedy policy for random weights.
struct GreedyCase {
  ir::Model model;
  FlatModel flat;
  solver::BasisTables basis;
  solver::ListedProblem problem;
  solver::Coefficients weights;
  solver::Conditionals conditionals;
  solver::Policy policy;

  explicit GreedyCase(std::uint64_t seed)
      : model(discounted_random_model(seed)),
        flat(model),
        basis(solver::tabulate_basis(model,
                                     solver::outline_basis(model, seed % 2 ? solver::BasisChoice::model
                                                                           : solver::BasisChoice::singles),
                                     {})),
        problem(solver::make_listed_problem(model, basis, model.objective.discount,
                                            solver::most_table_entries, {})),
        weights{1} {
    ir::Random random(seed, 7);
    while (weights.size() < basis.columns) weights.push_back(6 * random.uniform() - 3);
    conditionals = problem.greedy(weights);
    policy =
        solver::to_decision_list(problem.backup, conditionals, solver::weighted_sum(basis.terms, weights));
  }

  // Each basis column over the states; the reward's column is 0.
  std::vector<Numbers> functions() const {
    std::vector<Numbers> columns(basis.columns, Numbers(flat.states.size()));
    for (const solver::LinearTerm& term : basis.terms) {
      for (std::size_t s = 0; s < flat.states.size(); ++s)
        columns[term.column][s] += term.factor.at(flat.states[s]);
    }
    return columns;
  }

  // R_π, and then γ P_π h − h for each basis function.
  std::vector<Numbers> gaps(const solver::Policy& evaluated) const {
    const auto agent = solver::make_agent(model, evaluated);
    const std::vector<Numbers> h = functions();
    std::vector<Numbers> columns = h;
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      const FlatModel::Choice& choice = flat.choice(s, agent->act(flat.states[s], 0));
      for (std::size_t j = 0; j < h.size(); ++j)
        columns[j][s] = model.objective.discount * FlatModel::dot(choice.next, h[j]) - h[j][s];
      columns[solver::fixed_column][s] = choice.reward;
    }
    return columns;
  }
};

}  // namespace fmdp::testing
