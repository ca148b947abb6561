// Fits an MLP to targets by least squares, with Adam (Kingma and Ba 2015).
#pragma once

#include <vector>

#include "ir/random.hpp"
#include "solver/numeric/mlp.hpp"

namespace fmdp::solver {

class MlpTrainer {
 public:
  // Gives the MLP random parameters, and an output of 0. It must outlive the fit.
  MlpTrainer(Mlp& mlp, std::size_t inputs, std::size_t width, std::size_t typical_inputs, ir::Random random);

  // Adds one example to the batch. The target is unscaled.
  void add(std::span<const SparseEntry> inputs, float target);
  void finish_batch(float rate);
  // Changes the scale, and the last layer so that the scaled output stays the same.
  void rescale(double scale);

 private:
  Mlp& mlp_;
  std::vector<float> gradient_;
  std::vector<float> momentum_;
  std::vector<float> squares_;
  std::vector<float> sums_;
  Activations activations_{};
  double batches_ = 0;
};

// average += share * (parameters - average)
void blend(std::vector<float>& average, const std::vector<float>& parameters, float share);

}  // namespace fmdp::solver
