#include "solver/greedy/network.hpp"

#include "ir/vectorise.hpp"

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
  constexpr std::size_t block = 32;
  const std::size_t width = network.width;
  for (std::size_t first = 0; first < width; first += block) {
    float sum[block] = {};
    if (start != nullptr) {
      for (std::size_t k = 0; k < block; ++k) sum[k] = start[first + k];
    }
    for (const NetworkInput input : inputs) {
      const float* row = network.parameters.data() + input.row * width + first;
      for (std::size_t k = 0; k < block; ++k) sum[k] += input.value * row[k];
    }
    for (std::size_t k = 0; k < block; ++k) sums[first + k] = sum[k];
  }
}

FMDP_VECTORISED float later_layers(const Network& network, const float* sums, Activations& activations) {
  constexpr std::size_t block = Network::second_width;
  const std::size_t width = network.width;
  const float* output = network.parameters.data() + network.parameters.size() - 1 - block;
  const float* bias = output - block;
  const float* rows = bias - width * block;
  std::size_t count = 0;
  for (std::size_t unit = 0; unit < width; ++unit) {
    activations.active[count] = unit;
    count += sums[unit] > 0;
  }
  activations.active_count = count;
  float sum[block];
  for (std::size_t k = 0; k < block; ++k) sum[k] = bias[k];
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t unit = activations.active[i];
    const float value = sums[unit];
    const float* row = rows + unit * block;
    for (std::size_t k = 0; k < block; ++k) sum[k] += value * row[k];
  }
  for (std::size_t k = 0; k < block; ++k) activations.second[k] = sum[k] > 0 ? sum[k] : 0;
  for (std::size_t k = 0; k < block; ++k) sum[k] = activations.second[k] * output[k];
  float eighths[8];
  for (std::size_t k = 0; k < 8; ++k) eighths[k] = (sum[k] + sum[k + 8]) + (sum[k + 16] + sum[k + 24]);
  float total = output[block];
  for (const float part : eighths) total += part;
  return total;
}

}  // namespace fmdp::solver
