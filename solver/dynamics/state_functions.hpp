// Evaluates functions of the state along a run of similar states.
#pragma once

#include "ir/incremental_evaluator.hpp"
#include "ir/model.hpp"

namespace fmdp::solver {

class StateFunctions {
 public:
  StateFunctions(const ir::Model& model, const ir::ExprPool& pool, std::span<const ir::ExprId> functions)
      : model_(&model), evaluator_(pool, functions) {}

  void set_state(const ir::State& state) {
    for (std::size_t i = 0; i < state.size(); ++i)
      evaluator_.set(ir::var_id(i), model_->variables[i].domain.number(state[i]));
    evaluator_.update();
    evaluator_.commit();
  }
  double operator[](std::size_t function) const { return evaluator_.output(function); }

 private:
  const ir::Model* model_;
  ir::IncrementalEvaluator<double> evaluator_;
};

}  // namespace fmdp::solver
