#include "frontend/csv/rows.hpp"

#include "frontend/common/encoding.hpp"

namespace fmdp::frontend::csv {
namespace {

// The length of the white space character at the front, or 0. Those within quotes were not cleaned on
// reading.
std::size_t space_at(std::string_view text) {
  for (const std::string_view space : {" ", "\t", "\n", "\u00A0", "\u202F", "\u2009"}) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

// Of the Latin, Greek and Cyrillic letters that take two bytes.
char32_t small_letter(char32_t code) {
  const auto within = [&](char32_t first, char32_t last) { return code >= first && code <= last; };
  if ((within(0xC0, 0xDE) && code != 0xD7) || within(0x391, 0x3AB) || within(0x410, 0x42F))
    return code + 0x20;
  if (within(0x400, 0x40F)) return code + 0x50;
  if (within(0x100, 0x137) || within(0x14A, 0x177)) return code | 1U;
  return within(0x139, 0x148) || within(0x179, 0x17E) ? code + code % 2 : code;
}

}  // namespace

// A quote means something only at the start of a cell, so 5" bolts needs none.
Location RowReader::read_cell() {
  const std::string_view text = source_->text();
  while (at_ < text.size() && text[at_] == ' ') ++at_;
  const std::size_t start = at_;
  while (at_ < text.size() && text[at_] == '"') {
    const std::size_t close = text.find('"', at_ + 1);
    row_.has_open_quote = close == std::string_view::npos;
    at_ = row_.has_open_quote ? text.size() : close + 1;
  }
  while (at_ < text.size() && text[at_] != delimiter_ && text[at_] != '\n') ++at_;
  return {source_, static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(at_ - start)};
}

const Row* RowReader::next() {
  constexpr std::size_t most_cells = 1 << 16;  // More than any spreadsheet has, and a bound on the memory.
  const std::string_view text = source_->text();
  row_.cells.clear();
  while (row_.cells.empty() && at_ < text.size()) {
    ++row_.number;
    do {
      const Location cell = read_cell();
      if (row_.cells.size() < most_cells) row_.cells.push_back(cell);
    } while (at_ < text.size() && text[at_++] != '\n');
    while (!row_.has_open_quote && !row_.cells.empty() && text_of(row_.cells.back()).empty())
      row_.cells.pop_back();
  }
  return row_.cells.empty() ? nullptr : &row_;
}

std::string text_of(const Location& cell) {
  std::string_view rest = cell.source->text().substr(cell.offset, cell.length);
  bool is_quoted = rest.starts_with('"');
  rest.remove_prefix(is_quoted ? 1 : 0);
  std::string text;
  while (!rest.empty()) {
    std::size_t taken = space_at(rest);
    if (taken > 0) {
      if (!text.empty() && text.back() != ' ') text += ' ';
    } else if (is_quoted && rest.starts_with('"')) {
      is_quoted = rest.starts_with("\"\"");
      if (is_quoted) text += '"';
      taken = is_quoted ? 2 : 1;
    } else {
      text += rest.front();
      taken = 1;
    }
    rest.remove_prefix(taken);
  }
  if (text.ends_with(' ')) text.pop_back();
  return text;
}

std::string without_case(std::string_view text) {
  std::string folded = lower_case(std::string(text));
  for (std::size_t i = 0; i + 1 < folded.size(); ++i) {
    const auto lead = static_cast<unsigned char>(folded[i]), tail = static_cast<unsigned char>(folded[i + 1]);
    if (lead >> 5U != 6) continue;
    const char32_t code = small_letter((lead & 0x1FU) << 6U | (tail & 0x3FU));
    folded[i] = static_cast<char>(0xC0U | code >> 6U);
    folded[i + 1] = static_cast<char>(0x80U | (code & 0x3FU));
  }
  return folded;
}

}  // namespace fmdp::frontend::csv
