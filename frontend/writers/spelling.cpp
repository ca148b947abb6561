#include "frontend/writers/spelling.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <sstream>

namespace fmdp::frontend::writers {
namespace {

bool is_ascii_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace

std::string plain_word(std::string_view name, char separator) {
  std::string word;
  std::string gap;
  for (const char c : name) {
    if (!is_ascii_letter(c) && !is_ascii_digit(c)) {
      gap += c;
      continue;
    }
    if (!gap.empty() && !word.empty()) word += gap == "_" ? '_' : separator;
    // Without its sign, -1 would take the name of 1.
    if (is_ascii_digit(c) && gap.ends_with('-') && (word.empty() || gap.size() > 1)) word += 'm';
    word += c;
    gap.clear();
  }
  return word.empty() ? "x" : word;
}

NameTable::NameTable(std::string_view reserved, char separator) : separator_(separator) {
  std::istringstream words{std::string(reserved)};
  for (std::string word; words >> word;) taken_.insert(word);
}

std::string NameTable::identifier(std::string_view name) {
  const std::string word = plain_word(name, separator_);
  return unique(is_ascii_letter(word.front()) ? word : "x" + word);
}

std::string NameTable::label(std::string_view name) { return unique(plain_word(name, separator_)); }

std::string NameTable::unique(const std::string& word) {
  std::string name = word;
  while (!taken_.insert(name).second) name = fmt::format("{}{}{}", word, separator_, ++repeats_[word] + 1);
  return name;
}

std::string decimal(double number) {
  std::array<char, 400> digits{};
  char* end = std::to_chars(digits.begin(), digits.end(), number + 0.0, std::chars_format::fixed).ptr;
  const std::string text(digits.data(), end);
  return text.find('.') == std::string::npos ? text + ".0" : text;
}

}  // namespace fmdp::frontend::writers
