#include "app/lsp/workspace/text.hpp"

#include <algorithm>
#include <utility>

#include "frontend/common/encoding.hpp"

namespace fmdp::lsp {
namespace {

// Drops the first character, of which "\r\n" is one. Every line end comes back as '\n'.
char32_t take_character(std::string_view& text) {
  const auto byte = static_cast<unsigned char>(text[0]);
  if (const std::optional<char32_t> code = byte < 0x80 ? std::nullopt : frontend::take_utf8(text))
    return *code;
  text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
  return byte == '\r' ? '\n' : byte;
}

Position after(Position position, char32_t code) {
  if (code == '\n') return {position.line + 1, 0};
  return {position.line, position.character + (code > 0xFFFF ? 2 : 1)};
}

std::pair<std::uint32_t, std::uint32_t> in_order(Position position) {
  return {position.line, position.character};
}

std::size_t written_offset(std::string_view written, Position wanted) {
  std::string_view rest = written;
  for (Position position; !rest.empty() && in_order(position) < in_order(wanted);) {
    if (position.line == wanted.line && (rest[0] == '\n' || rest[0] == '\r')) break;
    position = after(position, take_character(rest));
  }
  return written.size() - rest.size();
}

}  // namespace

Text::Text(std::string_view written) : source_({}, written), anchors_(1) {
  std::string_view rest = clean();
  Position position;
  while (!written.empty() && !rest.empty()) {
    const char32_t code = take_character(written);
    position = after(position, code);
    if (!frontend::is_dropped(code)) take_character(rest);
    if (code < 0x80 && code != '\n' && !frontend::is_dropped(code)) {
      ++anchors_.back().plain;
    } else {
      anchors_.push_back({static_cast<std::uint32_t>(clean().size() - rest.size()), position});
    }
  }
}

std::uint32_t Text::offset_of(Position position) const {
  const Anchor& anchor = *std::prev(std::ranges::upper_bound(
      anchors_, in_order(position), {}, [](const Anchor& each) { return in_order(each.position); }));
  if (anchor.position.line < position.line) return anchor.offset + anchor.plain;
  return anchor.offset + std::min(anchor.plain, position.character - anchor.position.character);
}

Range Text::range_of(Span span) const {
  const auto position_of = [&](std::uint32_t offset) {
    const Anchor& anchor = *std::prev(std::ranges::upper_bound(anchors_, offset, {}, &Anchor::offset));
    return Position{anchor.position.line,
                    anchor.position.character + std::min(anchor.plain, offset - anchor.offset)};
  };
  return {position_of(span.begin), position_of(span.end)};
}

Span Text::span_of(const ir::Place& place) const {
  const auto begin = static_cast<std::uint32_t>(source_.offset_of(place.line, place.column));
  return {begin,
          std::max(begin, static_cast<std::uint32_t>(source_.offset_of(place.end_line, place.end_column)))};
}

void replace_range(std::string& written, Range range, std::string_view replacement) {
  const std::size_t begin = written_offset(written, range.start);
  written.replace(begin, std::max(begin, written_offset(written, range.end)) - begin, replacement);
}

}  // namespace fmdp::lsp
