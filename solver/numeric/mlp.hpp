// A multilayer perceptron with two ReLU layers. Every sum has a fixed order, so all processors compute the
// same bits.
#pragma once

#include <array>
#include <span>

#include <cstdint>
#include <vector>

namespace fmdp::solver {

constexpr std::size_t widest_mlp = 1024;  // So that a layer fits on the stack.

struct Mlp {
  static constexpr std::size_t second_width = 32;  // One FloatBlock.

  std::size_t width = 0;  // Of the first layer: a multiple of 32, or 0 for no MLP.
  double scale = 1;       // Of the output.
  // In order: a row of `width` per input and for the bias; a row of 32 per first-layer unit and for the
  // bias; the 32 parameters of the output; and its bias.
  std::vector<float> parameters;

  static std::size_t parameter_count(std::size_t inputs, std::size_t width) {
    return (inputs + 1) * width + (width + 2) * second_width + 1;
  }
};

struct SparseEntry {
  std::uint32_t row;
  float value;
};

// Writes the numbers that are not 0, and returns their count. `entries` has room for one more than all.
std::size_t gather_nonzero(std::span<const double> numbers, SparseEntry* entries);

struct MlpLayout {
  explicit MlpLayout(const Mlp& mlp)
      : width(mlp.width),
        output_bias(mlp.parameters.size() - 1),
        output(output_bias - Mlp::second_width),
        second_bias(output - Mlp::second_width),
        second(second_bias - width * Mlp::second_width),
        bias_row(second / width - 1) {}

  std::size_t width;
  std::size_t output_bias;
  std::size_t output;
  std::size_t second_bias;
  std::size_t second;
  std::size_t bias_row;
};

// sums = start + each input's value times its row, in order. `start` may be null for zeros.
void first_layer(const Mlp& mlp, const float* start, std::span<const SparseEntry> inputs, float* sums);

// What a forward pass leaves behind for the backward pass.
struct Activations {
  std::array<std::uint16_t, widest_mlp> active;  // The first-layer units above zero.
  std::size_t active_count;
  alignas(64) std::array<float, Mlp::second_width> second;
};

// The unscaled output, from the first layer's sums.
float later_layers(const Mlp& mlp, const float* sums, Activations& activations);

// The same along the tangent at the last such call: from other sums, but with the same units active.
float along_tangent(const Mlp& mlp, const float* sums, Activations& activations);

}  // namespace fmdp::solver
