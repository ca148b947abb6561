#include "frontend/common/encoding.hpp"

#include <algorithm>
#include <array>

namespace fmdp::frontend {
namespace {

constexpr char32_t replacement_character = 0xFFFD;
constexpr char32_t byte_order_mark = 0xFEFF;

// Bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1.
constexpr std::array<char16_t, 32> windows_1252{
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};

bool is_scalar_value(char32_t code) { return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF); }

bool is_exotic_space(char32_t code) {
  return code == '\f' || code == '\v' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) ||
         code == 0x202F || code == 0x3000;
}

class CleanText {
 public:
  void put(char32_t code) {
    const bool follows_return = after_return_;
    after_return_ = code == '\r';
    if ((code == '\n' && follows_return) || is_dropped(code)) return;
    if (code == '\r' || code == 0x2028 || code == 0x2029) code = '\n';
    quoted_ = code != '\n' && quoted_ != (code == '"');
    if (!quoted_ && is_exotic_space(code)) code = ' ';
    append(is_scalar_value(code) ? code : replacement_character);
  }

  std::string take() { return std::move(text_); }

 private:
  void append(char32_t code) {
    if (code < 0x80) return text_.push_back(static_cast<char>(code));
    const unsigned tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text_.push_back(static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail))));
    for (unsigned i = tail; i-- > 0;) text_.push_back(static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU)));
  }

  std::string text_;
  bool after_return_ = false;
  bool quoted_ = false;
};

struct CodeUnits {
  std::size_t width;
  bool big_endian;

  char32_t at(std::string_view bytes, std::size_t position) const {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[position + (big_endian ? i : width - 1 - i)]);
    }
    return unit;
  }

  // Source text is mostly ASCII, which gives a wide encoding away even without a mark.
  bool fit(std::string_view bytes) const {
    const std::size_t count = std::min<std::size_t>(bytes.size() / width, 2048);
    if (count == 0) return false;
    if (at(bytes, 0) == byte_order_mark) return true;
    std::size_t ascii = 0;
    for (std::size_t i = 0; i < count; ++i) ascii += at(bytes, i * width) - 1 < 0x7F ? 1 : 0;
    return 3 * ascii > count;
  }
};

void decode_wide(std::string_view bytes, CodeUnits units, CleanText& text) {
  for (std::size_t i = 0; i + units.width <= bytes.size(); i += units.width) {
    char32_t code = units.at(bytes, i);
    if (units.width == 2 && code >> 10U == 0x36 && i + 4 <= bytes.size() &&
        units.at(bytes, i + 2) >> 10U == 0x37) {
      i += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (units.at(bytes, i) & 0x3FFU));
    }
    text.put(code);
  }
}

void decode_narrow(std::string_view bytes, CleanText& text) {
  while (!bytes.empty()) {
    const auto byte = static_cast<unsigned char>(bytes[0]);
    if (const std::optional<char32_t> code = byte < 0x80 ? std::nullopt : take_utf8(bytes)) {
      text.put(*code);
    } else {
      text.put(byte >= 0x80 && byte < 0xA0 ? windows_1252[byte - 0x80] : byte);
      bytes.remove_prefix(1);
    }
  }
}

}  // namespace

std::optional<char32_t> take_utf8(std::string_view& bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t tail = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() <= tail) return std::nullopt;
  char32_t code = lead & (0x3FU >> tail);
  for (const char byte : bytes.substr(1, tail)) {
    if (!is_continuation_byte(byte)) return std::nullopt;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 4> smallest{0, 0x80, 0x800, 0x10000};
  if (code < smallest[tail] || !is_scalar_value(code)) return std::nullopt;
  bytes.remove_prefix(tail + 1);
  return code;
}

std::string decode_text(std::string_view bytes) {
  constexpr std::array<CodeUnits, 4> wide{{{4, false}, {4, true}, {2, false}, {2, true}}};
  const auto* units = std::ranges::find_if(wide, [&](const CodeUnits& form) { return form.fit(bytes); });
  CleanText text;
  if (units == wide.end()) {
    decode_narrow(bytes, text);
  } else {
    decode_wide(bytes, *units, text);
  }
  return text.take();
}

std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

}  // namespace fmdp::frontend
