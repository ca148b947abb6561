#include "solver/methods/sampled/tangent.hpp"

#include "solver/numeric/vectors.hpp"

namespace fmdp::solver {

Tangent::Tangent(const Workbench& bench, const GreedyPolicy& policy)
    : bench_(bench),
      policy_(policy),
      dense_(bench.basis.size()),
      sparse_(dense_.size() + 1),
      sums_(policy.mlp.width) {}

Tangent::Reading Tangent::read(std::vector<SparseEntry>& expected, const ir::State& state, int steps_left) {
  const Mlp& mlp = policy_.mlp;
  Reading reading{};
  bench_.basis.evaluate(state, dense_.data());
  if (const double* weights = policy_.weights_with(steps_left)) {
    reading.surprise = reading.prior = fast_dot(dense_, weights);
    for (const SparseEntry each : expected) reading.surprise -= weights[each.row] * each.value;
  }
  if (mlp.width == 0) return reading;
  const std::size_t count = gather_nonzero(dense_, sparse_.data());
  reading.outcome.reserve(count + GreedyPolicy::clock_inputs + 1);
  reading.outcome.assign(sparse_.data(), sparse_.data() + count);
  append_clock(mlp, bench_.model.objective, steps_left, expected);
  append_clock(mlp, bench_.model.objective, steps_left, reading.outcome);

  first_layer(mlp, nullptr, expected, sums_.data());
  const double mean = mlp.scale * later_layers(mlp, sums_.data(), activations_);
  first_layer(mlp, nullptr, reading.outcome, sums_.data());
  reading.mlp = mlp.scale * along_tangent(mlp, sums_.data(), activations_);
  reading.surprise += reading.mlp - mean;
  return reading;
}

}  // namespace fmdp::solver
