// The tangent of a policy's W at the expected features of a step, read at the state that came. Its mean is W.
#pragma once

#include "solver/methods/sampled/workbench.hpp"

namespace fmdp::solver {

class Tangent {
 public:
  Tangent(const Workbench& bench, const GreedyPolicy& policy);

  struct Reading {
    std::vector<SparseEntry> outcome;  // The MLP's inputs in the state.
    double prior;                      // The linear part there.
    double mlp;                        // The MLP's part there.
    double surprise;                   // How far their sum lies above its mean.
  };
  // Appends the clock to `expected`.
  Reading read(std::vector<SparseEntry>& expected, const ir::State& state, int steps_left);

 private:
  const Workbench& bench_;
  const GreedyPolicy& policy_;
  std::vector<double> dense_;
  std::vector<SparseEntry> sparse_;
  std::vector<float> sums_;
  Activations activations_{};
};

}  // namespace fmdp::solver
