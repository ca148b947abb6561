// The one model that every front end produces and every method reads. ModelBuilder makes it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ir/expr.hpp"
#include "ir/objective.hpp"

namespace fmdp::ir {

// A variable and its CPD: a plain value, a distribution, or `choose` over those.
struct Draw {
  VarId variable{};
  ExprId distribution{};
  Origin origin;
  // True where the distribution is invalid. It is clamped there, and reaching such a state is an error.
  ExprId invalid = ExprPool::zero;
};

// A reward term, a constraint or a factor of ρ.
struct Term {
  ExprId expr{};
  Origin origin;
};

struct Model {
  std::string name;
  std::string default_action_name;  // For people only; may be empty.

  // The state variables, the action variables, a next-state variable per state variable, then the random
  // intermediate variables. Deterministic intermediates are shared expressions, not variables.
  std::vector<Variable> variables;
  std::size_t state_count = 0;
  std::size_t action_count = 0;
  ExprPool pool;

  // Every next-state and intermediate variable, each reading state, action and earlier draws.
  std::vector<Draw> transition;
  // Every state variable, each reading earlier draws. Constants, for a single initial state.
  std::vector<Draw> initial;
  std::vector<Term> rewards;       // Added up. They may read any variable; costs are negative terms.
  std::vector<Term> constraints;   // Over state and action variables. A legal action meets them all.
  std::optional<int> concurrency;  // How many action variables may leave their default at once.

  std::vector<ExprId> basis_functions;  // Over state variables. The constant is implied.
  std::vector<Scope> basis_clusters;    // All functions of these variables.
  std::vector<Term> rho;                // Disjoint factors of the user's `weights`, not yet normalised.

  Objective objective;

  const Variable& variable(VarId id) const { return variables[index(id)]; }
  const Domain& domain(VarId id) const { return variable(id).domain; }
  VarId action_variable(std::size_t position) const { return var_id(state_count + position); }
  VarId next(VarId state) const { return var_id(state_count + action_count + index(state)); }
  VarId current(VarId next) const { return var_id(index(next) - state_count - action_count); }
  bool is_state(VarId id) const { return index(id) < state_count; }
  bool is_action(VarId id) const { return !is_state(id) && !is_drawn(id); }
  bool is_drawn(VarId id) const { return index(id) >= state_count + action_count; }

  // A copy of the pool to work in, which watches the budget.
  ExprPool working_pool(const Budget& budget, const char* activity) const;

  std::vector<ExprId> cpds() const;  // The distribution of each draw of the transition.
  State default_state() const;
  std::optional<State> initial_state() const;  // Nothing where the start is random.
  double log2_states() const;
};

// "up(3) = false, load(1) = idle", for messages.
std::string describe(const Model& model, std::span<const Setting> settings);
// The variables that differ from their default, shortened where there are many.
std::string describe_state(const Model& model, const State& state);
// "reboot(3)", "move = @left + fire", or the default action's name.
std::string describe_action(const Model& model, const Action& action);

// The action variables that an expression reads.
Scope actions_read(const Model& model, const ExprPool& pool, ExprId expr);
// The roots with every action variable fixed as in `action`. `pool` is the model's or a grown copy of it.
std::vector<ExprId> under_action(const Model& model, ExprPool& pool, std::span<const ExprId> roots,
                                 const Action& action);

// The same functions of the model's variables, in another pool.
std::vector<ExprId> copy_expressions(const Model& model, const ExprPool& source,
                                     std::span<const ExprId> roots, ExprPool& target);

// A function of the state, read in the next state.
ExprId in_next_state(const Model& model, ExprPool& pool, ExprId state_function);

// The paper's Effects: the state variables whose next value is drawn otherwise than by default.
std::vector<Scope> effects(const Model& model, std::span<const Action> actions);

// Checks the layout and references of a model that was read from a file. Throws Fault::input.
void verify(const Model& model);

}  // namespace fmdp::ir
