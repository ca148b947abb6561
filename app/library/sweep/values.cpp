#include "app/library/sweep/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <optional>

#include "app/library/io/csv_cells.hpp"
#include "frontend/common/encoding.hpp"
#include "frontend/csv/number.hpp"
#include "frontend/csv/rows.hpp"

namespace fmdp::app::sweep {
namespace {

std::optional<double> plain_number(const std::string& text) {
  if (text.find_first_not_of("0123456789+-.eE") != std::string::npos || std::ranges::count(text, '.') > 1)
    return std::nullopt;
  const auto number = frontend::csv::read_number(text);
  return number ? std::optional(number->value) : std::nullopt;
}

}  // namespace

std::string words_cell(const std::string& text) { return text_cell(frontend::decode_text(text)); }

std::string value_cell(const std::string& value) { return plain_number(value) ? value : words_cell(value); }

std::string value_key(const std::string& value) {
  // Spreadsheets keep fifteen digits.
  if (const std::optional<double> number = plain_number(value)) return fmt::format("{:.15g}", *number);
  const std::string word = frontend::lower_case(value);
  if (word == "true" || word == "false") return word == "true" ? "1" : "0";
  // What is left of it once it has been written and read.
  const frontend::Source cell("", words_cell(value));
  return without_apostrophe(
      frontend::csv::text_of({&cell, 0, static_cast<std::uint32_t>(cell.text().size())}));
}

}  // namespace fmdp::app::sweep
