// Thirty-two floats that stay in vector registers. Left to itself, the compiler vectorises the wrong loop.
#pragma once

#include <cstring>

namespace fmdp::solver {

class FloatBlock {
 public:
  static constexpr std::size_t size = 32;

  [[gnu::always_inline]] static FloatBlock load(const float* numbers) {
    FloatBlock block;
    std::memcpy(&block.a_, numbers, sizeof(Eight));
    std::memcpy(&block.b_, numbers + 8, sizeof(Eight));
    std::memcpy(&block.c_, numbers + 16, sizeof(Eight));
    std::memcpy(&block.d_, numbers + 24, sizeof(Eight));
    return block;
  }

  [[gnu::always_inline]] void store(float* numbers) const {
    std::memcpy(numbers, &a_, sizeof(Eight));
    std::memcpy(numbers + 8, &b_, sizeof(Eight));
    std::memcpy(numbers + 16, &c_, sizeof(Eight));
    std::memcpy(numbers + 24, &d_, sizeof(Eight));
  }

  [[gnu::always_inline]] void add(float factor, const FloatBlock& other) {
    a_ += factor * other.a_;
    b_ += factor * other.b_;
    c_ += factor * other.c_;
    d_ += factor * other.d_;
  }

  [[gnu::always_inline]] void relu() {
    a_ = a_ > 0 ? a_ : Eight{};
    b_ = b_ > 0 ? b_ : Eight{};
    c_ = c_ > 0 ? c_ : Eight{};
    d_ = d_ > 0 ? d_ : Eight{};
  }

  // `start`, then for each k below 8 the products at k, k + 8, k + 16 and k + 24, summed in pairs.
  [[gnu::always_inline]] float dot(const FloatBlock& other, float start) const {
    const Eight sums = (a_ * other.a_ + b_ * other.b_) + (c_ * other.c_ + d_ * other.d_);
    for (int k = 0; k < 8; ++k) start += sums[k];
    return start;
  }

 private:
  using Eight = float __attribute__((vector_size(32)));

  Eight a_{};
  Eight b_{};
  Eight c_{};
  Eight d_{};
};

}  // namespace fmdp::solver
