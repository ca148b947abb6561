#include "app/lsp/protocol/uri.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>

#include "frontend/common/encoding.hpp"

namespace fmdp::lsp {

std::optional<std::filesystem::path> path_of(std::string_view uri) {
  constexpr std::string_view scheme = "file:";
  if (frontend::lower_case(std::string(uri.substr(0, scheme.size()))) != scheme) return std::nullopt;
  uri.remove_prefix(scheme.size());
  if (uri.starts_with("//localhost/")) uri.remove_prefix(std::string_view("//localhost").size());
  if (uri.starts_with("///")) uri.remove_prefix(2);
  if (!uri.starts_with('/') || uri.starts_with("//")) return std::nullopt;
  std::string path;
  while (!uri.empty()) {
    unsigned char byte = 0;
    const bool is_escape = uri[0] == '%' && uri.size() >= 3 &&
                           std::from_chars(uri.data() + 1, uri.data() + 3, byte, 16).ptr == uri.data() + 3;
    path += is_escape ? static_cast<char>(byte) : uri[0];
    uri.remove_prefix(is_escape ? 3 : 1);
  }
  if (path.find('\0') != std::string::npos) return std::nullopt;
  return path;
}

std::string uri_of(const std::filesystem::path& path) {
  std::string uri = "file://";
  for (const char each : path.native()) {
    const auto byte = static_cast<unsigned char>(each);
    const bool is_plain = (byte < 0x80 && std::isalnum(byte) != 0) ||
                          std::string_view("/-._~").find(each) != std::string_view::npos;
    uri += is_plain ? std::string(1, each) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

}  // namespace fmdp::lsp
