// A small generator (SplitMix64) whose streams are cheap to derive, so that each episode has its own and
// results do not depend on threads. The standard distributions differ between libraries, so we use none.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fmdp::ir {

constexpr std::uint64_t mix(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31U);
}

// Odd, and 2^64 over the golden ratio, so its multiples spread evenly.
constexpr std::uint64_t golden_step = 0x9e3779b97f4a7c15ULL;

// A number in [0, 1). The signed conversion is the one that processors have.
constexpr double unit_fraction(std::uint64_t bits) {
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-53;
}

class Random {
 public:
  explicit Random(std::uint64_t seed = 0, std::uint64_t stream = 0)
      : state_(mix(mix(seed + golden_step) + stream)) {}

  std::uint64_t bits() { return mix(state_ += golden_step); }
  double uniform() { return unit_fraction(bits()); }
  std::size_t below(std::size_t count) { return bits() % count; }

 private:
  std::uint64_t state_;
};

}  // namespace fmdp::ir
