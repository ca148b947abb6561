// Files as people save them, turned into one clean form before any grammar sees them.
#pragma once

#include <string>
#include <string_view>

namespace fmdp::frontend {

// Valid UTF-8 with "\n" line ends, no byte-order marks and no exotic spaces outside quotes. Reads UTF-8,
// UTF-16 and UTF-32 with or without a mark; a byte that is not UTF-8 counts as Windows-1252.
std::string decode_text(std::string_view bytes);

// Only the letters of ASCII change.
std::string lower_case(std::string text);

constexpr bool is_continuation_byte(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

}  // namespace fmdp::frontend
