// Eight floats in a vector register, with an exponential and a logarithm that are good to about 1e-7.
#pragma once

#include <cstdint>
#include <numbers>

namespace fmdp::solver {

struct alignas(32) FloatLanes {
  static constexpr std::size_t size = 8;
  using Floats = float __attribute__((vector_size(32)));
  using Integers = std::int32_t __attribute__((vector_size(32)));

  Floats lane{};

  [[gnu::always_inline]] void raise_to(const FloatLanes& other) {
    lane = lane > other.lane ? lane : other.lane;
  }

  // For numbers that are at most 0. What would be lost in a sum with 1 stays clear of the subnormal numbers.
  [[gnu::always_inline]] void exponentiate() {
    constexpr float negligible = -30, rounder = 0x1.8p23F;
    const Floats x = lane < negligible ? Floats{} + negligible : lane;
    const Floats shifted = x * std::numbers::log2e_v<float> + rounder;
    const Floats r = x - (shifted - rounder) * std::numbers::ln2_v<float>;
    const Floats square = r * r;
    const Floats high = (1 / 24.F + r * (1 / 120.F)) + square * (1 / 720.F);
    const Floats sum = (1 + r) + square * ((0.5F + r * (1 / 6.F)) + square * high);
    lane = reinterpret_cast<Floats>(reinterpret_cast<Integers>(sum) +
                                    ((reinterpret_cast<Integers>(shifted) & 511) << 23));
  }

  // For numbers that are at least 1.
  [[gnu::always_inline]] void take_logarithm() {
    constexpr std::int32_t root_of_half = 0x3f3504f3;
    const auto bits = reinterpret_cast<Integers>(lane);
    const Integers exponent = (bits - root_of_half) >> 23;
    const auto mantissa = reinterpret_cast<Floats>(bits - (exponent << 23));
    const Floats z = (mantissa - 1) / (mantissa + 1);
    const Floats s = z * z;
    lane = __builtin_convertvector(exponent, Floats) * std::numbers::ln2_v<float> +
           2 * z * (1 + s * (1 / 3.F + s * (0.2F + s * (1 / 7.F))));
  }
};

inline float* as_floats(FloatLanes* first) { return reinterpret_cast<float*>(first); }
inline const float* as_floats(const FloatLanes* first) { return reinterpret_cast<const float*>(first); }

// In a table whose columns go through the lanes in batches, each batch having so many `rows`.
template <class Table>
auto& lane_at(Table& table, std::size_t rows, std::size_t row, std::size_t column) {
  return as_floats(&table[column / FloatLanes::size * rows + row])[column % FloatLanes::size];
}

}  // namespace fmdp::solver
