#include "app/library/io/base64.hpp"

#include <array>
#include <cstdint>

namespace fmdp::app {
namespace {

constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t base64_space = 64;
constexpr std::uint8_t base64_invalid = 65;

constexpr std::array<std::uint8_t, 256> base64_values = [] {
  std::array<std::uint8_t, 256> values{};
  values.fill(base64_invalid);
  for (std::uint8_t i = 0; i < 64; ++i) values[static_cast<std::uint8_t>(base64_digits[i])] = i;
  for (const char space : {' ', '\t', '\r', '\n'}) values[static_cast<std::uint8_t>(space)] = base64_space;
  return values;
}();

}  // namespace

std::string encode_base64(std::string_view bytes) {
  std::string text(base64_size(bytes.size()), '=');
  char* to = text.data();
  const auto byte = [&](std::size_t i) -> std::uint32_t {
    return i < bytes.size() ? static_cast<std::uint8_t>(bytes[i]) : 0;
  };
  for (std::size_t from = 0; from < bytes.size(); from += 3, to += 4) {
    const std::uint32_t group = byte(from) << 16U | byte(from + 1) << 8U | byte(from + 2);
    to[0] = base64_digits[group >> 18U];
    to[1] = base64_digits[(group >> 12U) & 63U];
    if (from + 1 < bytes.size()) to[2] = base64_digits[(group >> 6U) & 63U];
    if (from + 2 < bytes.size()) to[3] = base64_digits[group & 63U];
  }
  return text;
}

std::optional<std::string> decode_base64(std::string_view text) {
  text = text.substr(0, text.find_last_not_of("= \t\r\n") + 1);
  std::string bytes;
  bytes.reserve(text.size() / 4 * 3 + 2);
  std::uint32_t pending = 0;
  unsigned bits = 0;
  for (const char digit : text) {
    const std::uint8_t value = base64_values[static_cast<std::uint8_t>(digit)];
    if (value == base64_space) continue;
    if (value == base64_invalid) return std::nullopt;
    pending = (pending << 6U) | value;
    bits += 6;
    if (bits >= 8) {
      bits -= 8;
      bytes.push_back(static_cast<char>(pending >> bits));
    }
  }
  if (bits == 6) return std::nullopt;
  return bytes;
}

}  // namespace fmdp::app
