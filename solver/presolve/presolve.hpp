// The structure that a modeller sees, found once from the IR for every method. All of it is proved.
#pragma once

#include "solver/core/options.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

// As it is made, it claims nothing, which is right for any model.
struct Findings {
  Relevance relevance;
  ir::ExprPool pool;
  ir::ExprId terminal = ir::ExprPool::zero;  // In `pool`; see terminal.hpp.
  // Until then:
  ir::Scope redrawn;       // State variables whose next value depends on no state or action.
  ir::Scope uncontrolled;  // Others that no action affects, however late.
  // The action variables of each reward term that reads several, such as a set-up cost.
  std::vector<ir::Scope> shared_costs;
  ir::Scope ordered;  // Integer state variables of more than two values that last and matter.
  // The groups into which the controlled variables fall, if a variable is put with those that it reads.
  std::size_t parts = 1;
  std::size_t aggregates = 0;  // See aggregates.hpp.
  bool is_complete = false;
};

// What it has no time or memory for, it leaves unclaimed; and all, where the options turn it off.
Findings presolve(const ir::Model& model, const SolveOptions& options);

}  // namespace fmdp::solver
