// Long arrays of numbers as base64 of little-endian bytes. Integers take only the bytes that the largest
// needs.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "app/library/io/base64.hpp"
#include "app/library/json/field.hpp"

namespace fmdp::app {

template <typename Number>
using BitsOf = std::conditional_t<sizeof(Number) == 4, std::uint32_t, std::uint64_t>;

// Bytes per number.
template <typename Number>
std::size_t packed_width(const std::vector<Number>& numbers) {
  if constexpr (std::is_integral_v<Number>) {
    Number used = 1;
    for (const Number each : numbers) used |= each;
    return (std::bit_width(used) + 7) / 8;
  }
  return sizeof(Number);
}

// Hands the base64 to `take` in pieces. Whole groups of three bytes encode independently.
template <typename Stored, typename Number, typename Take>
void pack_numbers(const std::vector<Number>& numbers, std::size_t width, Take take) {
  constexpr std::size_t block = 3 << 10U;
  std::string bytes(std::min(block, numbers.size()) * sizeof(Number), '\0');
  for (std::size_t first = 0; first < numbers.size(); first += block) {
    char* end = bytes.data();
    for (const Number each : std::span(numbers).subspan(first, std::min(block, numbers.size() - first))) {
      // Storing every byte is quickest; the next number overwrites those beyond the width.
      const auto bits = std::bit_cast<BitsOf<Stored>>(static_cast<Stored>(each));
#pragma GCC unroll 8
      for (std::size_t k = 0; k < sizeof(Stored); ++k) end[k] = static_cast<char>(bits >> (8 * k));
      end += width;
    }
    take(encode_base64({bytes.data(), end}));
  }
}

template <typename Number>
std::vector<Number> unpack_numbers(const Field& field) {
  const std::size_t width =
      field["width"].integer(std::is_integral_v<Number> ? 1 : sizeof(Number), sizeof(Number));
  const std::optional<std::string> bytes = decode_base64(field["base64"].text());
  if (!bytes || bytes->size() % width != 0) field.fail("is not base64 of whole numbers of that width");
  std::vector<Number> numbers(bytes->size() / width);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    BitsOf<Number> bits = 0;
    for (std::size_t k = width; k-- > 0;)
      bits = (bits << 8U) | static_cast<std::uint8_t>((*bytes)[i * width + k]);
    numbers[i] = std::bit_cast<Number>(bits);
  }
  return numbers;
}

}  // namespace fmdp::app
