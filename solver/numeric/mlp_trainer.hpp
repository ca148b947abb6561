// Fits an MLP to targets by least squares, with Adam (Kingma and Ba 2015).
#pragma once

#include <vector>

#include "ir/random.hpp"
#include "solver/numeric/mlp.hpp"

namespace fmdp::solver {

// Inputs of one kind start alike, and learn together as well as apart.
struct InputKind {
  std::uint32_t number = 0;  // From 0.
  bool is_close = false;     // Its members differ far less than they agree.
};

class MlpTrainer {
 public:
  // Gives the MLP random parameters, and an output of 0. It must outlive the fit.
  MlpTrainer(Mlp& mlp, std::vector<InputKind> kinds, std::size_t width, std::size_t typical_inputs,
             ir::Random random);

  // Adds one example to the batch: the MLP's tangent at `inputs` should come to the unscaled target at
  // `nearby`.
  void add(std::span<const SparseEntry> inputs, std::span<const SparseEntry> nearby, float target);
  void finish_batch(float rate, float weight_decay);
  // Changes the scale, and the last layer so that the scaled output stays the same.
  void rescale(double scale);

 private:
  Mlp& mlp_;
  struct Adam {
    explicit Adam(std::size_t size) : gradient(size), momentum(size), squares(size) {}
    std::vector<float> gradient, momentum, squares;
  };
  Adam own_;
  std::vector<InputKind> kinds_;
  std::vector<float> members_;  // By kind.
  Adam shared_;                 // A row per kind.
  std::vector<float> shared_step_;
  std::vector<float> sums_;
  Activations activations_{};
  double batches_ = 0;
};

// average += share * (parameters - average)
void blend(std::vector<float>& average, const std::vector<float>& parameters, float share);

}  // namespace fmdp::solver
