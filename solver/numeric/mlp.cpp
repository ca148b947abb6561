#include "solver/numeric/mlp.hpp"

#include "ir/vectorise.hpp"
#include "solver/numeric/float_block.hpp"

namespace fmdp::solver {

std::size_t gather_nonzero(std::span<const double> numbers, SparseEntry* entries) {
  std::size_t count = 0;
  for (std::uint32_t i = 0; i < numbers.size(); ++i) {
    const auto number = static_cast<float>(numbers[i]);
    entries[count] = {i, number};
    count += number != 0;
  }
  return count;
}

FMDP_VECTORISED void first_layer(const Mlp& mlp, const float* start, std::span<const SparseEntry> inputs,
                                 float* sums) {
  const std::size_t width = mlp.width;
  for (std::size_t first = 0; first < width; first += FloatBlock::size) {
    const float* rows = mlp.parameters.data() + first;
    FloatBlock sum;
    if (start != nullptr) sum = FloatBlock::load(start + first);
    for (const SparseEntry input : inputs) sum.add(input.value, FloatBlock::load(rows + input.row * width));
    sum.store(sums + first);
  }
}

FMDP_VECTORISED float later_layers(const Mlp& mlp, const float* sums, Activations& activations) {
  constexpr std::size_t block = FloatBlock::size;
  static_assert(block == Mlp::second_width);
  const std::size_t width = mlp.width;
  const float* output = mlp.parameters.data() + mlp.parameters.size() - 1 - block;
  const float* bias = output - block;
  const float* rows = bias - width * block;
  std::size_t count = 0;
#pragma GCC unroll 8
  for (std::size_t unit = 0; unit < width; ++unit) {
    activations.active[count] = unit;
    count += sums[unit] > 0;
  }
  activations.active_count = count;
  FloatBlock sum = FloatBlock::load(bias);
  for (const std::size_t unit : std::span(activations.active).first(count))
    sum.add(sums[unit], FloatBlock::load(rows + unit * block));
  sum.relu();
  sum.store(activations.second.data());
  return sum.dot(FloatBlock::load(output), output[block]);
}

FMDP_VECTORISED float along_tangent(const Mlp& mlp, const float* sums, Activations& activations) {
  constexpr std::size_t block = FloatBlock::size;
  const float* output = mlp.parameters.data() + mlp.parameters.size() - 1 - block;
  const float* rows = output - (mlp.width + 1) * block;
  FloatBlock sum = FloatBlock::load(output - block);
  for (const std::size_t unit : std::span(activations.active).first(activations.active_count))
    sum.add(sums[unit], FloatBlock::load(rows + unit * block));
  float second[block];
  sum.store(second);
  for (std::size_t k = 0; k < block; ++k) activations.second[k] = activations.second[k] > 0 ? second[k] : 0;
  return FloatBlock::load(activations.second.data()).dot(FloatBlock::load(output), output[block]);
}

}  // namespace fmdp::solver
