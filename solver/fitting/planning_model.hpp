// The model that the approximate methods plan on: the user's, with any precautions against dead ends,
// and with a discount where nothing else bounds the return.
#pragma once

#include <memory>

#include "solver/policy/solution.hpp"
#include "solver/presolve/dead_ends.hpp"

namespace fmdp::solver {

class PlanningModel {
 public:
  // Throws for a total that has no terminal state.
  PlanningModel(const ir::Model& model, const SolveOptions& options);

  const ir::Model& get() const {
    return discounted_ ? *discounted_ : precautions_ ? precautions_->model : model_;
  }

  // Runs a method on it, and keeps only the bounds that also hold for the user's model.
  using Solver = std::function<Solution(const ir::Model&, const SolveOptions&)>;
  Solution solve(const Solver& method, const SolveOptions& options) const;

 private:
  Solution solve_with_precautions(const Solver& method, const SolveOptions& options) const;

  const ir::Model& model_;
  std::shared_ptr<const Precautions> precautions_;
  std::optional<ir::Model> discounted_;
};

}  // namespace fmdp::solver
