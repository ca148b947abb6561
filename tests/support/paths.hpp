// Where tests find the project's own files and the optional corpus beside it.
#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <optional>
#include <string>

namespace fmdp::testing {

inline std::string project_path(const std::string& relative) { return FMDP_SOURCE_DIR "/" + relative; }

// Other people's files are not part of the project, so a test that needs them skips where they are absent.
inline std::optional<std::string> corpus_path(const std::string& relative) {
  std::string path = project_path("../shared/corpus/" + relative);
  if (std::filesystem::exists(path)) return path;
  MESSAGE("skipped: the corpus has no ", relative);
  return std::nullopt;
}

}  // namespace fmdp::testing
