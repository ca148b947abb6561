#include "app/play/framing.hpp"

#include <fmt/core.h>

#include "fmdp/error.hpp"

namespace fmdp::play {

void MessageSplitter::append(std::string_view bytes) {
  buffer_.erase(0, start_).append(bytes);
  scanned_ -= start_;
  start_ = 0;
}

std::optional<std::string> MessageSplitter::next() {
  while (scanned_ < buffer_.size()) {
    ++scanned_;
    std::string_view text = std::string_view(buffer_).substr(start_, scanned_ - start_);
    if (static_cast<double>(text.size()) > most_bytes_) {
      throw Error(Fault::limit, "message-size",
                  fmt::format("a message from the server has more than {:.0f} bytes; raise the limit with "
                              "--limit message-size=N",
                              most_bytes_));
    }
    const std::string_view end = terminator(text.back() == '\0' ? Framing::nul : Framing::newlines);
    if (!text.ends_with(end)) continue;
    text.remove_suffix(end.size());
    start_ = scanned_;
    if (text.find_first_not_of(" \t\r\n") != std::string_view::npos) return std::string(text);
  }
  return std::nullopt;
}

}  // namespace fmdp::play
