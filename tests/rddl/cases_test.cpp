// Each file in cases/ says on its second line what must happen to it.
#include <filesystem>
#include <fstream>

#include "solver/solve.hpp"
#include "tests/rddl/rddl_support.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {
namespace {

double exact_value_of_case(const std::string& path) {
  const ir::Model model = frontend::compile_files({path}).model;
  return solver::solve(model, {.method = solver::Method::exact, .certificate = false})
      .initial_value.value_or(-1e9);
}

// "exit 1, line 10, mentions 0.9", after its first word.
void check_refusal_of_case(const std::string& path, std::istream& expectation) {
  int status = 0;
  int line = 0;
  std::string word;
  expectation >> status >> word >> word >> line >> word >> word >> word;
  const ir::Error error = error_from([&] { exact_value_of_case(path); });
  REQUIRE(static_cast<int>(error.fault()) == status);
  const ir::Diagnostic first = errors_in(error).front();
  CHECK(first.origin->line == line);
  CHECK_MESSAGE(mentions(first, word), first.message);
}

}  // namespace

TEST_CASE("each case does what its second line says") {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(project_path("tests/rddl/cases"))) {
    const std::string path = entry.path().string();
    INFO(path);
    std::ifstream file(path);
    std::string word;
    std::getline(file, word);
    file >> word >> word >> word;
    if (word == "value") {
      double value = 0;
      file >> value;
      CHECK(exact_value_of_case(path) == doctest::Approx(value));
    } else {
      check_refusal_of_case(path, file);
    }
    ++count;
  }
  CHECK(count >= 18);
}

}  // namespace fmdp::testing
