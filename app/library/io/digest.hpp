// A 64-bit digest that notices accidents and edits; it is no defence against forgery. Policy files store it,
// so it must never change.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

namespace fmdp::app {

// FNV-1a, over bytes in little-endian order.
class Digest {
 public:
  Digest& byte(std::uint8_t value) {
    state_ = (state_ ^ value) * 0x100000001b3ULL;
    return *this;
  }
  Digest& word(std::uint64_t value) {
    for (unsigned shift = 0; shift < 64; shift += 8) byte(static_cast<std::uint8_t>(value >> shift));
    return *this;
  }
  Digest& number(double value) { return word(value == 0 ? 0 : std::bit_cast<std::uint64_t>(value)); }
  Digest& bytes(std::string_view value) {
    Digest copy = *this;  // A char may alias the state, which would keep that out of a register.
    for (const char each : value) copy.byte(static_cast<std::uint8_t>(each));
    return *this = copy;
  }
  Digest& text(std::string_view value) { return word(value.size()).bytes(value); }

  std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 0xcbf29ce484222325ULL;
};

}  // namespace fmdp::app
