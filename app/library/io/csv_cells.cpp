#include "app/library/io/csv_cells.hpp"

#include <string_view>

#include "ir/error.hpp"

namespace fmdp::app {
namespace {

bool needs_apostrophe(std::string_view text) {
  constexpr std::size_t none = std::string_view::npos;
  const std::size_t first = text.find_first_not_of(' ');
  const bool is_formula = first != none && std::string_view("=+-@\t\r\n").find(text[first]) != none;
  const bool is_numeral = text.find_first_of("0123456789") != none &&
                          text.find_first_not_of("0123456789 .,:/-+%()$eE") == none &&
                          text.find_first_of("eE") != 0;
  return is_formula || is_numeral;
}

}  // namespace

std::string text_cell(const std::string& text) {
  std::string shown = (needs_apostrophe(text) ? "'" : "") + ir::printable(text);
  if (shown.find_first_of("\",;\t\n") == std::string::npos) return shown;
  std::string quoted = "\"";
  for (const char each : shown) quoted.append(each == '"' ? 2 : 1, each);
  return quoted + '"';
}

std::string without_apostrophe(const std::string& text) {
  return text.starts_with('\'') && needs_apostrophe(text.substr(1)) ? text.substr(1) : text;
}

}  // namespace fmdp::app
