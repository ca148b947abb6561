// The model that the approximate methods plan on: the user's, with any precautions against dead ends.
#pragma once

#include <memory>

#include "solver/policy/solution.hpp"
#include "solver/presolve/dead_ends.hpp"

namespace fmdp::solver {

class PlanningModel {
 public:
  PlanningModel(const ir::Model& model, const ir::Budget& budget);

  const ir::Model& get() const { return precautions_ ? precautions_->model : model_; }

  // Runs a method on it, and keeps only the bounds that also hold for the user's model.
  using Solver = std::function<Solution(const ir::Model&, const SolveOptions&)>;
  Solution solve(const Solver& method, const SolveOptions& options) const;

 private:
  const ir::Model& model_;
  std::shared_ptr<const Precautions> precautions_;
};

}  // namespace fmdp::solver
