#include "solver/greedy/network.hpp"

#include "ir/vectorise.hpp"
#include "solver/greedy/float_block.hpp"

namespace fmdp::solver {

void append_clock(const Network& network, std::optional<int> horizon, int steps,
                  std::vector<NetworkInput>& inputs) {
  const auto bias = static_cast<std::uint32_t>(NetworkLayout(network).bias_row);
  if (horizon) {
    inputs.push_back({bias - 2, static_cast<float>(2.0 * steps / *horizon - 1)});
    inputs.push_back({bias - 1, static_cast<float>(8.0 / (3.0 + steps))});
  }
  inputs.push_back({bias, 1});
}

FMDP_VECTORISED void first_layer(const Network& network, const float* start,
                                 std::span<const NetworkInput> inputs, float* sums) {
  const std::size_t width = network.width;
  for (std::size_t first = 0; first < width; first += FloatBlock::size) {
    const float* rows = network.parameters.data() + first;
    FloatBlock sum;
    if (start != nullptr) sum = FloatBlock::load(start + first);
    for (const NetworkInput input : inputs) sum.add(input.value, FloatBlock::load(rows + input.row * width));
    sum.store(sums + first);
  }
}

FMDP_VECTORISED float later_layers(const Network& network, const float* sums, Activations& activations) {
  constexpr std::size_t block = FloatBlock::size;
  static_assert(block == Network::second_width);
  const std::size_t width = network.width;
  const float* output = network.parameters.data() + network.parameters.size() - 1 - block;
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
  sum.rectify();
  sum.store(activations.second.data());
  return sum.dot(FloatBlock::load(output), output[block]);
}

}  // namespace fmdp::solver
