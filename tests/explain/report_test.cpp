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

TEST_CASE("report: the answer leads, every part is there, and nothing is fetched") {
  const Policy policy = solved("chain5.fmdp");
  const std::string page = page_of(policy);
  const Certificate certificate = policy.result().certificate.value_or(Certificate{});
  std::size_t at = page.find(app::figure_down(certificate.lower.value_or(NAN)));
  for (const std::string part :
       {"<h2>Map", "<h2>Policy", "This policy: mean", "Doing nothing: mean", "<h2>Step by step",
        "<h2>Episodes", "<h2>Certificate", "<h2>Model", "<td>push(3)</td><td>x(3)</td>",
        "<h2>Largest weights", "class=\"bars\"", "<h2>Convergence", "<h2>Witness", "class=\"chips\""}) {
    CAPTURE(part);
    REQUIRE(at != std::string::npos);
    CHECK(page.find(part) > at);
    at = page.find(part);
  }
  CHECK(at != std::string::npos);
  CHECK(occurrences(page, "class=\"arc\"") == 9);
  CHECK(occurrences(page, "</td><td>if ") == occurrences(policy.describe(), "  if "));
  for (const char* fetch : {"http:", "https:", "src=", "href=", "url(", "@import"})
    CHECK(occurrences(page, fetch) == 0);
  CHECK(page_of(policy) == page);
}

TEST_CASE("report: many variables become a matrix of bounded size") {
  const std::string page = page_of(solved("ring.fmdp", {.defines = {{"n", "60"}}}));
  CHECK(occurrences(page, "class=\"arc") == 0);
  CHECK(occurrences(page, "h.9v.9") == 60 * 2 + 60);
  CHECK(occurrences(page, "<td>up(0)</td><td>up(0), up(59)</td>") == 1);
  CHECK(occurrences(page, "How far it is from optimal is unknown") == 1);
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
    CHECK(occurrences(page, "</script>") == 2);
    CHECK(occurrences(page, "<h1>&lt;/script&gt;&lt;img onerror=&quot;x&quot;&gt;&amp;amp;</h1>") == 1);
  }
}

TEST_CASE("report: where doing nothing is illegal it says what it compares with, and shows an episode") {
  const Model model = compile_text(
      "state x: bool = false; default { require false; } action flip { x' = not x; } reward x; horizon 3;");
  const std::string page = page_of(app::make_policy(model, solver::DefaultPolicy{}, {}));
  CHECK(occurrences(page, "or else the first legal action: mean 1,") == 1);
  CHECK(occurrences(page, "<tr><td>2</td><td>x</td><td>flip</td><td>1</td></tr>") == 3);
}

TEST_CASE("report: it sets the modeller's rules beside the policy, and leaves out what is empty") {
  const Model model = compile_text(
      "state x: 0..3 = 0; action climb { x' = min(x + 1, 3); cost 0.5; } reward x; horizon 4;"
      "measure height = x; policy eager { climb = true; }");
  const std::string page = page_of(solve(model, {.method = Method::exact}));
  // The best climbs three times for 0 + 1 + 2 + 3 − 1.5, and the rule once more.
  for (const char* part :
       {"This policy is optimal: its expected return is 4.5.", "It is 12.5% better than your rule",
        "Your rule 'eager': mean 4,", "<td>height</td><td>1.5 ± 0</td><td>1.5 ± 0</td><td>0 ± 0</td>",
        "<h3>height</h3>"}) {
    CAPTURE(part);
    CHECK(occurrences(page, part) == 1);
  }
  for (const char* part : {"Largest weights", "Convergence", "Witness", "small tree"})
    CHECK(occurrences(page, part) == 0);
}

TEST_CASE("report: charts draw any numbers") {
  for (const std::vector<double>& values : std::vector<std::vector<double>>{
           {0, 0}, {5, 5}, {1e9, 1e9 + 1}, {-1e-9, 1e-9}, {5e-324, 0}, {-1e299, 1e299}, {1, NAN, HUGE_VAL}}) {
    CAPTURE(values[0]);
    const std::string chart = app::histograms("u", {{"a", values}}) +
                              app::line_chart("b", "u", {{"a", values}}) +
                              app::timeline({{{"a", values}, "", values[0], values[1]}});
    CHECK(occurrences(chart, "<rect") >= 1);
    CHECK(occurrences(chart, "nan") + occurrences(chart, "inf") == 0);
    CHECK(chart.size() < 10000);
  }
}

}  // namespace
}  // namespace fmdp::report_test
