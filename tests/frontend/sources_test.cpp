// Ranges in the source, and files that are in memory.
#include <array>

#include "tests/frontend/compiling.hpp"

namespace fmdp::testing {
namespace {

std::array<int, 4> range_of_place(const ir::Origin& place) {
  REQUIRE(place != nullptr);
  return {place->line, place->column, place->end_line, place->end_column};
}

std::string rddl_domain_paying(int reward) {
  return "domain lamp { pvariables { on : { state-fluent, bool, default = true }; }; cpfs { on' = on; }; "
         "reward = " +
         std::to_string(reward) + " * on; }";
}
constexpr const char* lamp_instance = "instance one { domain = lamp; horizon = 2; discount = 1.0; }";

}  // namespace

TEST_CASE("a place covers its whole name or phrase, in characters and across lines") {
  const Refusal unknown = refusal_of("state up: bool = true;\n/* é */ reward missing + up;");
  CHECK(range_of_place(unknown.errors.at(0).origin) == std::array{2, 16, 2, 23});
  const Refusal sum = refusal_of("state up: bool = true; reward up;\ndiscount 1 +\n  22;");
  CHECK(range_of_place(sum.errors.at(0).origin) == std::array{2, 10, 3, 5});
  const Refusal rddl = refusal_from([] {
    frontend::compile_text(
        rddl_domain_paying(1) +
            "\ninstance one { domain = lamp; init-state { broken; }; horizon = 2; discount = 1.0; }",
        frontend::Language::rddl);
  });
  CHECK(range_of_place(rddl.errors.at(0).origin) == std::array{2, 44, 2, 50});
}

TEST_CASE("a file in memory takes the place of the one on disk, however its path is spelt") {
  const ModelFolder folder;
  const std::string part = folder.write("part.fmdp", "const prize = 1;");
  const std::string whole =
      folder.write("whole.fmdp", "import \"./part.fmdp\"; state up: bool = true; reward prize * up;");
  CHECK(reward_at(frontend::compile_files({whole}).model, {1}) == 1);
  const frontend::CompileOptions unsaved{.files_in_memory = {{std::filesystem::relative(part).string(),
                                                              "\xEF\xBB\xBF"
                                                              "const prize = 7;\r\n"}}};
  CHECK(reward_at(frontend::compile_files({whole}, unsaved).model, {1}) == 7);
}

TEST_CASE("files that were never saved import each other, and an instance finds its domain among them") {
  const frontend::CompileOptions options{.files_in_memory = {{"unsaved/whole.fmdp", "import \"one.rddl\";"},
                                                             {"unsaved/one.rddl", lamp_instance},
                                                             {"unsaved/domain.rddl", rddl_domain_paying(3)},
                                                             {"elsewhere/a.rddl", rddl_domain_paying(5)}}};
  CHECK(reward_at(frontend::compile_files({"unsaved/whole.fmdp"}, options).model, {1}) == 3);
  CHECK(refusal_from([&] { frontend::compile_files({"unsaved/other.fmdp"}, options); }).code() ==
        "cannot-read");
}

}  // namespace fmdp::testing
