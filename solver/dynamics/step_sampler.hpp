// Draws next states for a learner or a search, which follows one episode at a time.
#pragma once

#include "ir/random.hpp"
#include "solver/dynamics/step_program.hpp"
#include "solver/dynamics/table_evaluator.hpp"

namespace fmdp::solver {

class StepSampler {
 public:
  // `step` lists no draw. `one_action` is as for TableEvaluator.
  StepSampler(const ir::Model& model, const StepProgram& step, bool one_action, const ir::Budget& budget);

  // Takes one number from `random` per draw, whatever the action, and returns the chance of what it drew.
  // Throws where the action meets an invalid distribution. `next` may be `state`.
  double sample(const ir::State& state, const ir::Action& action, ir::Random& random, ir::State& next);
  double work() const { return evaluator_.work(); }

 private:
  struct Draw {
    ir::VarId variable;
    std::optional<std::size_t> state;
    std::size_t first_output;
    bool shared;
    bool certain;
  };

  const ir::Model* model_;
  TableEvaluator evaluator_;
  std::vector<Draw> draws_;
  ir::Action action_;
};

}  // namespace fmdp::solver
