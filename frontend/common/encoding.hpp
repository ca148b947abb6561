// Files as people save them, turned into one clean form before any grammar sees them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fmdp::frontend {

// Valid UTF-8 with "\n" line ends, no byte-order marks and no exotic spaces outside quotes. Reads UTF-8,
// UTF-16 and UTF-32 with or without a mark; a byte that is not UTF-8 counts as Windows-1252.
std::string decode_text(std::string_view bytes);

// Whether `decode_text` drops this character. Joined files have byte-order marks in the middle, and DOS
// editors end a file with Ctrl-Z.
constexpr bool is_dropped(char32_t code) { return code == 0xFEFF || code == 0x200B || code == 0x1A; }

// The multi-byte character at the front of `bytes`, which it then drops. Nothing where that is not UTF-8.
std::optional<char32_t> take_utf8(std::string_view& bytes);

// Only the letters of ASCII change.
std::string lower_case(std::string text);

constexpr bool is_continuation_byte(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

}  // namespace fmdp::frontend
