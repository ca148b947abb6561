// Which levels a model's decision diagrams have, and in what order.
#pragma once

#include "solver/diagram/store.hpp"
#include "solver/dynamics/step_program.hpp"
#include "solver/presolve/parents.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

// What one level stands for.
struct Coordinate {
  enum class Kind { state, action, draw, start_draw };  // The draws are those that others read.
  Kind kind = Kind::state;
  // Several state variables are a one-hot group: at value k only the k-th holds, and at 0 none does.
  ir::Scope variables;
  std::uint32_t size = 0;
  std::vector<ir::Action> options;  // What each value of an action level sets.

  bool is_group() const { return kind == Kind::state && variables.size() > 1; }
  // The value of `variables[position]` at a value of the level.
  ir::Value value_of(const ir::Model& model, std::size_t position, std::uint32_t value) const;
};

// The variables of each state level, from the top.
using StateOrder = std::vector<ir::Scope>;

class Encoding {
 public:
  // Throws Fault::limit where the model has too many variables.
  Encoding(const ir::Model& model, bool presolve, const ir::Budget& budget);

  const ir::Model& model() const { return model_; }
  const Relevance& relevance() const { return relevance_; }
  const StepProgram& step() const { return step_; }
  const StepProgram& start() const { return start_; }
  ir::ExprId legality() const { return legality_; }  // In the step's pool.
  // A state with the values of the variables that have no level.
  const ir::State& fixed_state() const { return fixed_state_; }

  // Families of flags that may be one-hot groups.
  std::vector<ir::Scope> likely_groups() const { return flag_families(model_, kept_, reads_); }
  // What most others read comes first, and then each variable near those that it reads.
  StateOrder first_order(const std::vector<ir::Scope>& groups) const;
  // Few joint actions are one level at the top, or below a group that stands there. Otherwise an action, like
  // a draw, stands just above its first reader.
  std::vector<Coordinate> levels(const StateOrder& order) const;

 private:
  void choose_action_levels(const ir::Budget& budget);
  void find_reads(const ir::Budget& budget);

  const ir::Model& model_;
  Relevance relevance_;
  StepProgram step_, start_;
  ir::ExprId legality_;
  ir::State fixed_state_;
  ir::Scope kept_;                  // The state variables that change and matter.
  std::vector<Coordinate> others_;  // The levels that are not of the state.
  std::vector<ir::Scope> reads_;    // By state variable: what its draw reads, also through shared ones.
};

// The state and the action at a value for each level.
ir::State state_at(const Encoding& encoding, std::span<const Coordinate> levels,
                   std::span<const std::uint32_t> point);
ir::Action action_at(std::span<const Coordinate> levels, std::span<const std::uint32_t> point);

}  // namespace fmdp::solver
