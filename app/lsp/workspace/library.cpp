#include "app/lsp/workspace/library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "app/lsp/protocol/uri.hpp"
#include "frontend/fmdp/modules.hpp"

namespace fmdp::lsp {
namespace {

std::filesystem::path cache_folder() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  if (cache != nullptr && cache[0] == '/') return cache;
  const char* home = std::getenv("HOME");
  return std::filesystem::path(home != nullptr && home[0] == '/' ? home : "/") / ".cache";
}

const std::map<std::string_view, FilePtr>& library_files() {
  static const std::map<std::string_view, FilePtr> files = [] {
    std::map<std::string_view, FilePtr> made;
    for (const auto& [name, text] : frontend::language::library_modules()) {
      // Each version of a module has its own folder, so a copy is never out of date.
      const std::filesystem::path path =
          cache_folder() / fmt::format("fmdp/{:x}/std.{}.fmdp", std::hash<std::string_view>()(text), name);
      made[name] = std::make_shared<File>(uri_of(path), path, std::string(text));
    }
    return made;
  }();
  return files;
}

void write_copy(const File& file) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (fs::file_size(file.path, ignored) == file.written.size()) return;
  fs::create_directories(file.path.parent_path(), ignored);
  fs::remove(file.path, ignored);
  std::ofstream(file.path, std::ios::binary) << file.written;
  fs::permissions(file.path, fs::perms::owner_read | fs::perms::group_read | fs::perms::others_read, ignored);
}

}  // namespace

FilePtr library_file(std::string_view name) {
  const auto found = library_files().find(name);
  return found == library_files().end() ? nullptr : found->second;
}

bool is_library(const File& file) {
  return std::ranges::any_of(library_files(),
                             [&](const auto& entry) { return entry.second->written == file.written; });
}

nlohmann::json reachable_location(const File& file, Span span) {
  for (const auto& [name, library] : library_files()) {
    if (library.get() == &file) write_copy(file);
  }
  return file.location(span);
}

}  // namespace fmdp::lsp
