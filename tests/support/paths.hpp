// Where tests find the project's own files and the optional corpus beside it.
#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <string>

namespace fmdp::testing {

inline std::string project_path(const std::string& relative) { return FMDP_SOURCE_DIR "/" + relative; }

inline std::string corpus_path(const std::string& relative) {
  return project_path("../shared/corpus/" + relative);
}

// Other people's files are not part of the project, so a test that needs them is skipped where they are
// absent.
#define CORPUS_TEST_CASE(name)                     \
  TEST_CASE((name)*doctest::test_suite("corpus") * \
            doctest::skip(!std::filesystem::exists(fmdp::testing::corpus_path(""))))

}  // namespace fmdp::testing
