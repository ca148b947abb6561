// Between paths and `file:` URIs.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace fmdp::lsp {

// Nothing for another scheme, such as `untitled:`.
std::optional<std::filesystem::path> path_of(std::string_view uri);
std::string uri_of(const std::filesystem::path& path);

}  // namespace fmdp::lsp
