#include "frontend/common/source.hpp"

#include <algorithm>
#include <system_error>

#include "frontend/common/encoding.hpp"

namespace fmdp::frontend {
namespace {

constexpr std::size_t source_block_bytes = 256;
constexpr std::size_t excerpt_reach = 100;

std::size_t count_characters(std::string_view text) {
  return text.size() - std::ranges::count_if(text, is_continuation_byte);
}

}  // namespace

Source::Source(std::string path, std::string_view bytes) : path_(std::move(path)), text_(decode_text(bytes)) {
  line_starts_.push_back(0);
  for (std::size_t i = 0; i < text_.size(); ++i) {
    if (text_[i] == '\n') line_starts_.push_back(i + 1);
  }
  std::size_t characters = 0;
  for (std::size_t start = 0; start <= text_.size(); start += source_block_bytes) {
    characters_before_block_.push_back(characters);
    characters += count_characters(text().substr(start, source_block_bytes));
  }
}

std::size_t Source::characters_before(std::size_t offset) const {
  const std::size_t rest = offset % source_block_bytes;
  return characters_before_block_[offset / source_block_bytes] +
         count_characters(text().substr(offset - rest, rest));
}

ir::Origin Source::origin(std::size_t offset, std::size_t length) const {
  offset = std::min(offset, text_.size());
  const std::size_t stop = std::min(offset + length, text_.size());
  ir::Origin& known = origins_[std::uint64_t{stop} << 32U | offset];
  if (known) return known;

  const auto next_line = std::ranges::upper_bound(line_starts_, offset);
  const std::size_t line_start = *(next_line - 1);
  const std::size_t line_end = next_line == line_starts_.end() ? text_.size() : *next_line - 1;
  std::size_t begin = offset - std::min(offset - line_start, excerpt_reach);
  std::size_t end = std::min(line_end, offset + excerpt_reach);
  while (begin < offset && is_continuation_byte(text_[begin])) ++begin;
  while (end < line_end && is_continuation_byte(text_[end])) ++end;

  ir::Place place{.file = path_,
                  .line = static_cast<int>(next_line - line_starts_.begin()),
                  .column = static_cast<int>(characters_before(offset) - characters_before(line_start) + 1),
                  .excerpt = text_.substr(begin, end - begin),
                  .caret = static_cast<int>(count_characters(text().substr(begin, offset - begin)))};
  const auto after_last_line = std::ranges::upper_bound(line_starts_, stop);
  place.end_line = static_cast<int>(after_last_line - line_starts_.begin());
  place.end_column = static_cast<int>(characters_before(stop) - characters_before(after_last_line[-1]) + 1);
  std::ranges::replace(place.excerpt, '\t', ' ');
  known = std::make_shared<const ir::Place>(std::move(place));
  return known;
}

std::size_t Source::offset_of(int line, int column) const {
  if (line < 1 || line > std::ssize(line_starts_)) return line < 1 ? 0 : text_.size();
  std::size_t offset = line_starts_[line - 1];
  for (; column > 1 && offset < text_.size(); --column) {
    do ++offset;
    while (offset < text_.size() && is_continuation_byte(text_[offset]));
  }
  return offset;
}

std::string path_beside(const std::filesystem::path& file, std::string relative) {
  std::ranges::replace(relative, '\\', '/');
  return (file.parent_path() / relative).string();
}

std::filesystem::path resolved(const std::filesystem::path& path) {
  std::error_code failure;
  const auto whole = std::filesystem::weakly_canonical(std::filesystem::absolute(path, failure), failure);
  return failure ? path : whole;
}

ir::Origin file_origin(std::string path) {
  return std::make_shared<const ir::Place>(ir::Place{.file = std::move(path)});
}

}  // namespace fmdp::frontend
