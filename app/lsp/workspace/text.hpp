// Between the editor's positions and offsets in the text that the front end reads. That text has lost its
// carriage returns and byte-order marks, and counts in bytes.
#pragma once

#include <string>
#include <vector>

#include "app/lsp/protocol/position.hpp"
#include "frontend/common/source.hpp"
#include "frontend/navigation/index.hpp"

namespace fmdp::lsp {

using frontend::navigation::Span;

class Text {
 public:
  // `written` is UTF-8, as the editor holds it.
  explicit Text(std::string_view written);

  std::string_view clean() const { return source_.text(); }

  // A position beyond its line, or beyond the text, means the end of that.
  std::uint32_t offset_of(Position position) const;
  Range range_of(Span span) const;
  Span span_of(const ir::Place& place) const;

 private:
  // From one anchor to the next, each byte is one unit, but for the last character.
  struct Anchor {
    std::uint32_t offset = 0;
    Position position;
    std::uint32_t plain = 0;  // How many such bytes follow.
  };

  frontend::Source source_;
  std::vector<Anchor> anchors_;
};

void replace_range(std::string& written, Range range, std::string_view replacement);

}  // namespace fmdp::lsp
