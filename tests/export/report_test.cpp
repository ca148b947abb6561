#include <doctest/doctest.h>

#include <cmath>

#include "app/library/data/data.hpp"
#include "app/library/report/charts.hpp"
#include "app/library/wording/numbers.hpp"
#include "fmdp/fmdp.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::report_test {
namespace {

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

Policy solved(const std::string& example, const CompileOptions& options = {}) {
  return solve(compile_files({testing::project_path("examples/" + example)}, options),
               {.method = Method::pi, .certificate = options.defines.empty(), .threads = 1});
}

std::string page_of(const Policy& policy) { return report(policy, {.episodes = 20, .threads = 1}); }

TEST_CASE("report: the certificate leads, every part is there, and nothing is fetched") {
  const Policy policy = solved("chain5.fmdp");
  const std::string page = page_of(policy);
  const Certificate certificate = policy.result().certificate.value_or(Certificate{});
  std::size_t at = page.find(app::figure_down(certificate.lower.value_or(NAN)));
  for (const std::string part :
       {"<h2>Model", "<td>push(3)</td><td>x(3)</td>", "<h2>Policy", "<h2>Largest weights", "class=\"bars\"",
        "<h2>Convergence", "class=\"curve\"", "This policy: mean", "Doing nothing: mean", "<h2>Witness",
        "class=\"chips\""}) {
    CAPTURE(part);
    REQUIRE(at != std::string::npos);
    CHECK(page.find(part) > at);
    at = page.find(part);
  }
  CHECK(at != std::string::npos);
  CHECK(occurrences(page, "class=\"arc\"") == 9);
  CHECK(occurrences(page, "<tr><td>") == policy.result().rules);
  for (const char* fetch : {"http:", "https:", "src=", "href=", "url(", "@import"})
    CHECK(occurrences(page, fetch) == 0);
  CHECK(page_of(policy) == page);
}

TEST_CASE("report: many variables become a matrix of bounded size") {
  const std::string page = page_of(solved("ring.fmdp", {.defines = {{"n", "60"}}}));
  CHECK(occurrences(page, "class=\"arc") == 0);
  CHECK(occurrences(page, "h.9v.9") == 60 * 2 + 60);
  CHECK(occurrences(page, "<td>up(0)</td><td>up(0), up(59)</td>") == 1);
  CHECK(occurrences(page, "None was computed") == 1);
}

TEST_CASE("report: names stay text") {
  const std::string markup = "</script><img onerror=\"x\">&amp;";
  for (const char* machines : {"3", "25"}) {
    const Policy plain = solved("ring.fmdp", {.defines = {{"n", machines}}});
    ir::Model model = plain.data().ir();
    model.name = model.default_action_name = markup;
    for (ir::Variable& variable : model.variables) variable.name.insert(0, markup);
    SolveResult result = plain.result();
    result.notes = {markup};
    result.residual = Residual{.witness = Assignment{{markup + "up(0)", false}}};
    const std::string page = page_of(app::make_policy(app::make_model(model), plain.data().policy, result));
    CHECK(occurrences(page, "<img") == 0);
    CHECK(occurrences(page, "</script>") == 1);
    CHECK(occurrences(page, "<h1>&lt;/script&gt;&lt;img onerror=&quot;x&quot;&gt;&amp;amp;</h1>") == 1);
  }
}

TEST_CASE("report: where doing nothing is illegal it says what it compares with, and shows an episode") {
  const Model model = compile_text(
      "state x: bool = false; default { require false; } action flip { x' = not x; } reward x; horizon 3;");
  const std::string page = page_of(app::make_policy(model, solver::DefaultPolicy{}, {}));
  CHECK(occurrences(page, "or else the first legal action: mean 1,") == 1);
  CHECK(occurrences(page, "<tr><td>2</td><td>flip</td><td>1</td><td>not x</td></tr>") == 1);
}

TEST_CASE("report: charts draw any numbers") {
  for (const std::vector<double>& values : std::vector<std::vector<double>>{
           {0, 0}, {5, 5}, {1e9, 1e9 + 1}, {-1e-9, 1e-9}, {5e-324, 0}, {-1e299, 1e299}, {1, NAN, HUGE_VAL}}) {
    CAPTURE(values[0]);
    const std::string chart =
        app::histograms({{"a", values}}) + app::line_chart("b", {values.begin(), values.end()});
    CHECK(occurrences(chart, "<rect") >= 1);
    CHECK(occurrences(chart, "nan") + occurrences(chart, "inf") == 0);
    CHECK(chart.size() < 10000);
  }
}

}  // namespace
}  // namespace fmdp::report_test
