#include "app/lsp/protocol/framing.hpp"

#include <algorithm>
#include <charconv>

#include "frontend/common/encoding.hpp"

namespace fmdp::lsp {
namespace {

// Only its end is kept, where a header may follow any amount of rubbish.
std::optional<std::string> read_header_line(std::istream& input) {
  constexpr std::size_t kept = 1024;
  std::string line;
  for (char byte = 0; input.get(byte);) {
    if (byte == '\n') return line;
    if (byte != '\r') line += byte;
    if (line.size() == 2 * kept) line.erase(0, kept);
  }
  return std::nullopt;
}

std::optional<std::size_t> content_length(const std::string& line) {
  constexpr std::string_view key = "content-length:";
  constexpr std::size_t longest_body = std::size_t{1} << 28U;
  const std::size_t found = frontend::lower_case(line).rfind(key);
  if (found == std::string::npos) return std::nullopt;
  const std::size_t digits = std::min(line.find_first_not_of(" \t", found + key.size()), line.size());
  std::size_t length = 0;
  const bool is_number =
      std::from_chars(line.data() + digits, line.data() + line.size(), length).ec == std::errc();
  return is_number && length <= longest_body ? std::optional(length) : std::nullopt;
}

// Whether the text starts with `\uD800` to `\uDBFF`, or with `\uDC00` to `\uDFFF`.
bool starts_with_surrogate(std::string_view text, bool is_high) {
  return text.size() >= 6 && (text.starts_with("\\ud") || text.starts_with("\\uD")) &&
         std::string_view(is_high ? "89abAB" : "cdefCDEF").find(text[3]) != std::string_view::npos;
}

std::string with_valid_characters(std::string_view body) {
  constexpr std::string_view replacement = "\xEF\xBF\xBD";
  std::string valid;
  while (!body.empty()) {
    std::size_t size = body.starts_with("\\\\") ? 2 : 1;
    bool is_valid = true;
    if (static_cast<unsigned char>(body[0]) >= 0x80) {
      std::string_view rest = body;
      is_valid = frontend::take_utf8(rest).has_value();
      if (is_valid) size = body.size() - rest.size();
    } else if (starts_with_surrogate(body, true) || starts_with_surrogate(body, false)) {
      is_valid = starts_with_surrogate(body, true) && starts_with_surrogate(body.substr(6), false);
      size = is_valid ? 12 : 6;
    }
    valid += is_valid ? body.substr(0, size) : replacement;
    body.remove_prefix(size);
  }
  return valid;
}

}  // namespace

std::optional<std::string> read_frame(std::istream& input) {
  std::optional<std::size_t> length;
  while (const std::optional<std::string> line = read_header_line(input)) {
    if (const std::optional<std::size_t> stated = content_length(*line)) length = stated;
    if (!line->empty() || !length) continue;
    std::string body(*length, '\0');
    if (input.read(body.data(), static_cast<std::streamsize>(body.size()))) return body;
  }
  return std::nullopt;
}

Json parse_body(std::string_view body) {
  Json message = Json::parse(body, nullptr, false);
  if (message.is_discarded()) message = Json::parse(with_valid_characters(body), nullptr, false);
  return message;
}

const Json& member(const Json& object, const char* key) {
  static const Json missing;
  const auto found = object.find(key);
  return found == object.end() ? missing : *found;
}

std::string frame(const Json& message) {
  const std::string body = message.dump(-1, ' ', false, Json::error_handler_t::replace);
  return "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
}

}  // namespace fmdp::lsp
