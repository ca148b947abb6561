#include "app/lsp/requests/hover_text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace fmdp::lsp {
namespace {

std::string fence_for(std::string_view text, std::size_t shortest) {
  std::size_t run = 0;
  for (const char each : text) {
    run = each == '`' ? run + 1 : 0;
    shortest = std::max(shortest, run + 1);
  }
  return std::string(shortest, '`');
}

}  // namespace

std::string HoverText::code(std::string_view text) const {
  std::string line(text);
  std::ranges::replace_if(
      line, [](unsigned char each) { return each < ' '; }, ' ');
  if (!is_markdown_) return line;
  const std::string fence = fence_for(line, 1);
  return fmt::format("{0}{1}{2}{1}{0}", fence, fence.size() > 1 ? " " : "", line);
}

std::string HoverText::codes(const std::vector<std::string>& texts) const {
  constexpr std::size_t most_listed = 16;
  std::string list;
  for (std::size_t i = 0; i < std::min(texts.size(), most_listed); ++i)
    list += (i == 0 ? "" : ", ") + code(texts[i]);
  return texts.size() > most_listed ? fmt::format("{}, and {} more", list, texts.size() - most_listed) : list;
}

void HoverText::add_block(std::string_view language, std::string_view text) {
  text_ += is_markdown_ ? fmt::format("{0}{1}\n{2}\n{0}\n", fence_for(text, 3), language, text)
                        : fmt::format("{}\n", text);
}

void HoverText::add_line(const std::string& line) { text_ += (is_markdown_ ? "\n- " : "\n") + line; }

}  // namespace fmdp::lsp
