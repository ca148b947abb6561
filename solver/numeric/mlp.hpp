// The arithmetic of a Mlp. Every sum has a fixed order, so all processors compute the same bits.
//
// The parameters are, in order: a row of `width` per feature, per clock input and for the bias; a row of 32
// per first-layer unit and for the bias; the 32 output weights; and the output's bias.
#pragma once

#include <array>
#include <span>

#include "solver/policy/policy.hpp"

namespace fmdp::solver {

constexpr std::size_t widest_mlp = 1024;

struct SparseEntry {
  std::uint32_t row;
  float value;
};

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
  std::size_t bias_row;  // The clock's rows come just before it.
};

// The two clock inputs and the bias, where `steps` of `horizon` remain. Without a horizon, only the bias.
void append_clock(const Mlp& mlp, std::optional<int> horizon, int steps, std::vector<SparseEntry>& inputs);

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

}  // namespace fmdp::solver
