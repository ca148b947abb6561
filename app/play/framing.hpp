// Where one message of the competition protocol ends and the next begins.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace fmdp::play {

// rddlsim ends a message with a NUL byte, and pyRDDLGym with three newlines.
enum class Framing { automatic, nul, newlines };

constexpr std::array<std::string_view, 3> spellings(Framing) { return {"auto", "nul", "newlines"}; }

constexpr std::string_view terminator(Framing framing) {
  return framing == Framing::nul ? std::string_view("\0", 1) : "\n\n\n";
}

// Cuts a byte stream into messages at either terminator, however the stream was split in transit.
class MessageSplitter {
 public:
  explicit MessageSplitter(double most_bytes) : most_bytes_(most_bytes) {}

  void append(std::string_view bytes);
  // Nothing until a message is whole. Throws Fault::limit for one that is too long.
  std::optional<std::string> next();

 private:
  double most_bytes_;
  std::string buffer_;
  std::size_t start_ = 0;    // Of the message being read.
  std::size_t scanned_ = 0;  // No terminator ends before here.
};

}  // namespace fmdp::play
