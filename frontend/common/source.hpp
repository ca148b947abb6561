// The text of one file. Syntax trees hold a Location, which is two words, and ask for the line, column and
// excerpt only when something needs an Origin.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ir/error.hpp"

namespace fmdp::frontend {

class Source {
 public:
  // `bytes` may be in any encoding that `decode_text` reads.
  Source(std::string path, std::string_view bytes);

  const std::string& path() const { return path_; }
  std::string_view text() const { return text_; }

  // The place of some bytes of `text`. Asking again for the same range shares the answer.
  ir::Origin origin(std::size_t offset, std::size_t length = 0) const;
  // The way back, from a line and a column as a Place has them.
  std::size_t offset_of(int line, int column) const;

 private:
  std::size_t characters_before(std::size_t offset) const;

  std::string path_;
  std::string text_;
  std::vector<std::size_t> line_starts_;
  std::vector<std::size_t> characters_before_block_;  // Keeps columns cheap in a file that is one long line.
  mutable std::unordered_map<std::uint64_t, ir::Origin> origins_;
};

struct Location {
  const Source* source = nullptr;
  std::uint32_t offset = 0;
  std::uint32_t length = 0;  // In bytes, of the token or the phrase that starts there.

  ir::Origin origin() const { return source != nullptr ? source->origin(offset, length) : nullptr; }
};

// A path that a file names, which is relative to it.
std::string path_beside(const std::filesystem::path& file, std::string relative);

// The same for all spellings of a path, whether or not the file exists.
std::filesystem::path resolved(const std::filesystem::path& path);

// The place of a file as a whole.
ir::Origin file_origin(std::string path);

}  // namespace fmdp::frontend
