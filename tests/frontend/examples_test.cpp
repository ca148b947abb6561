// The models that we show to users: those in examples/, and those in the manual.
#include "ir/hidden_state.hpp"
#include "solver/solve.hpp"
#include "tests/frontend/compiling.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {
namespace {

double solved_value(const ir::Model& model, solver::Method method) {
  return solver::solve(model, {.method = method, .certificate = false}).initial_value.value_or(NAN);
}

struct Snippet {
  std::string language;
  std::string text;
};

std::vector<Snippet> snippets_in(const std::filesystem::path& page) {
  std::vector<Snippet> snippets;
  std::istringstream lines(text_of_file(page));
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      if (!inside) snippets.push_back({line.substr(3), ""});
      inside = !inside;
    } else if (inside) {
      snippets.back().text += line + "\n";
    }
  }
  std::erase_if(snippets, [](const Snippet& each) {
    return each.language != "fmdp" && each.language != "rddl" && each.language != "spudd" &&
           each.language != "pomdp" && each.language != "pomdpx";
  });
  return snippets;
}

// A first line such as "// pumps.fmdp" names the file, so that later snippets can import it.
std::string file_name_of(const Snippet& snippet) {
  const std::string first = snippet.text.substr(0, snippet.text.find('\n'));
  const bool named = first.starts_with("// ") && first.ends_with("." + snippet.language);
  return named ? first.substr(3) : "snippet." + snippet.language;
}

}  // namespace

TEST_CASE("every example compiles without a warning, and solves to the value that brute force gives") {
  const std::map<std::string, std::map<std::string, std::string>> smaller{
      {"agents", {{"n", "2"}}},
      {"car_rental", {{"cap", "3"}, {"most", "2"}}},
      {"ring", {{"n", "4"}}},
      {"ring_weighted", {{"n", "4"}}},
      {"epidemic", {{"n", "4"}}},
      {"inventory", {{"shops", "2"}}},
      {"queues", {{"room", "2"}}},
      {"wildfire", {{"width", "2"}}},
      {"warehouse", {{"room", "2"}, {"sheet", project_path("tests/models/two_items.csv")}}}};
  for (const std::filesystem::path& path : files_in(project_path("examples"), ".fmdp")) {
    INFO(path.string());
    CHECK(rendered(frontend::compile_files({path.string()}).warnings) == "");
    const auto defines = smaller.find(path.stem().string());
    frontend::CompileOptions options;
    if (defines != smaller.end()) options.defines = defines->second;
    const ir::Model model = ir::fully_observed(frontend::compile_files({path.string()}, options).model);
    CHECK(solved_value(model, solver::Method::exact) ==
          doctest::Approx(FlatModel(model).optimal_return()).epsilon(1e-6));
  }
}

TEST_CASE("with each field's example at its own size and basis, the approximate LP lies above the optimum") {
  for (const std::string name :
       {"epidemic", "inventory", "maintenance", "pumps_basis", "queues", "wildfire"}) {
    INFO(name);
    const ir::Model model =
        frontend::compile_files({project_path("examples/" + name + ".fmdp")}, {.discount = 0.9, .horizon = 0})
            .model;
    CHECK(solved_value(model, solver::Method::alp) >= solved_value(model, solver::Method::exact) - 1e-6);
  }
}

TEST_CASE("the reference models have the optimal values that explicit matrices give") {
  const auto value = [](const std::string& name, const std::map<std::string, std::string>& defines) {
    const ir::Model model =
        frontend::compile_files({project_path("examples/" + name + ".fmdp")}, {defines}).model;
    return doctest::Approx(solved_value(model, solver::Method::exact)).epsilon(1e-6);
  };
  CHECK(8.1 == value("chain4", {}));
  CHECK(99.636194 == value("chain5", {}));
  CHECK(205.961803 == value("ring", {}));
  CHECK(5.572660 == value("agents", {{"n", "2"}}));
  CHECK(8.353932 == value("agents", {{"n", "3"}, {"both_ways", "true"}}));
}

CORPUS_TEST_CASE("the plugin for the competition's sysadmin has a cluster per connection") {
  const std::string path = corpus_path("../models/sysadmin_basis.fmdp");
  CHECK(frontend::compile_files({path}).model.basis_clusters.size() == 14);
}

TEST_CASE("every model in the manual compiles without a warning") {
  std::vector<std::filesystem::path> pages = files_in(project_path("docs"), ".md");
  pages.emplace_back(project_path("README.md"));
  std::size_t count = 0;
  for (const std::filesystem::path& page : pages) {
    const ModelFolder folder;
    folder.write("pumps.rddl", text_of_file(project_path("examples/pumps.rddl")));
    for (const Snippet& snippet : snippets_in(page)) {
      INFO(page.string(), ":\n", snippet.text);
      const std::string path = folder.write(file_name_of(snippet), snippet.text);
      CHECK(refusal_from([&] { CHECK(rendered(frontend::compile_files({path}).warnings) == ""); }).text ==
            "");
      ++count;
    }
  }
  CHECK(count >= 8);
}

}  // namespace fmdp::testing
