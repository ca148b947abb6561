// Long arrays of numbers as base64 of little-endian bytes. Integers take only the bytes that the largest
// needs.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string>
#include <type_traits>
#include <vector>

#include "app/library/io/base64.hpp"
#include "app/library/json/field.hpp"

namespace fmdp::app {

struct Packed {
  std::size_t width = 1;  // Bytes per number.
  std::string base64;
};

template <typename Number>
using BitsOf = std::conditional_t<sizeof(Number) == 4, std::uint32_t, std::uint64_t>;

template <typename Number>
Packed pack_numbers(const std::vector<Number>& numbers) {
  std::size_t width = sizeof(Number);
  if constexpr (std::is_integral_v<Number>) {
    Number used = 1;
    for (const Number each : numbers) used |= each;
    width = (std::bit_width(used) + 7) / 8;
  }
  // Whole groups of three bytes encode independently, so the bytes of a huge table never exist all at once.
  constexpr std::size_t block = 3 << 12U;
  Packed result{width};
  result.base64.reserve(numbers.size() * width / 3 * 4 + 4);
  std::string bytes;
  for (std::size_t first = 0; first < numbers.size(); first += block) {
    bytes.resize(std::min(block, numbers.size() - first) * width);
    for (std::size_t i = 0; i * width < bytes.size(); ++i) {
      const auto bits = std::bit_cast<BitsOf<Number>>(numbers[first + i]);
      for (std::size_t k = 0; k < width; ++k) bytes[i * width + k] = static_cast<char>(bits >> (8 * k));
    }
    result.base64 += encode_base64(bytes);
  }
  return result;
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
