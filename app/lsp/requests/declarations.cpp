#include "app/lsp/requests/declarations.hpp"

#include <algorithm>

#include "frontend/common/encoding.hpp"

namespace fmdp::lsp {
namespace {

std::string cut_short(std::string_view text, std::size_t most) {
  if (text.size() <= most) return std::string(text);
  while (most > 0 && frontend::is_continuation_byte(text[most])) --most;
  return std::string(text.substr(0, most)) + " …";
}

std::string_view unindented(std::string_view line) {
  return line.substr(std::min(line.find_first_not_of(" \t"), line.size()));
}

// Takes the last line off the text.
std::string_view take_last_line(std::string_view& text) {
  const std::size_t start = text.rfind('\n') + 1;
  const std::string_view line = text.substr(start);
  text = text.substr(0, start == 0 ? 0 : start - 1);
  return unindented(line);
}

std::string comments_above(std::string_view before) {
  constexpr int most_lines = 8;
  std::string comments;
  if (!take_last_line(before).empty()) return comments;
  for (int count = 0; count < most_lines; ++count) {
    const std::string_view line = take_last_line(before);
    if (!line.starts_with("//")) break;
    comments.insert(0, cut_short(line, 200) + "\n");
  }
  return comments;
}

}  // namespace

Icons icons_of(Declaration::Kind kind) {
  using enum Declaration::Kind;
  switch (kind) {
    case type: return {10, 13};        // Enum.
    case label: return {22, 20};       // EnumMember.
    case constant: return {14, 21};    // Constant.
    case state: return {8, 5};         // Field.
    case action: return {24, 23};      // Event.
    case observation: return {7, 10};  // Property.
    case function:
    case procedure: return {12, 3};  // Function.
    case policy:
    case section: return {6, 2};  // Method.
    case domain:
    case non_fluents:
    case instance: return {2, 9};  // Module.
    default: return {13, 6};       // Variable.
  }
}

std::string brief(const File& file, const Declaration& declaration) {
  constexpr std::size_t longest = 80;
  std::string line;
  for (const char each : declaration.head.of(file.text().clean())) {
    const bool is_space = each == ' ' || each == '\t' || each == '\n';
    if (!is_space || !line.ends_with(' ')) line += is_space ? ' ' : each;
    if (line.size() > longest) break;
  }
  if (line.ends_with(';')) line.pop_back();
  return cut_short(line, longest);
}

std::string quotation(const File& file, const Declaration& declaration) {
  const std::string_view text = file.text().clean();
  std::string head = cut_short(declaration.head.of(text), 500);
  if (declaration.kind == Declaration::Kind::local && !head.starts_with("let")) return head;
  const std::string_view after = unindented(text.substr(declaration.head.end));
  if (after.starts_with("//")) head += "  " + cut_short(after.substr(0, after.find('\n')), 200);
  return comments_above(text.substr(0, declaration.head.begin)) + head;
}

}  // namespace fmdp::lsp
