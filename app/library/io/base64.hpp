// Base64 (RFC 4648), for the tables in policy files and the task that a competition server sends.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fmdp::app {

constexpr std::size_t base64_size(std::size_t bytes) { return (bytes + 2) / 3 * 4; }
std::string encode_base64(std::string_view bytes);

// Skips white space. Nothing where the text is not base64.
std::optional<std::string> decode_base64(std::string_view text);

}  // namespace fmdp::app
