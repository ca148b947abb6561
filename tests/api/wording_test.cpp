#include <cmath>

#include "app/library/data/data.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/summary.hpp"
#include "ir/random.hpp"
#include "tests/api/support.hpp"

namespace fmdp::testing {
namespace {

std::string summary_of(const SolveResult& result) {
  const Model model = compile_text(lamp_source, Language::fmdp, {.discount = 1, .horizon = 40});
  return app::plain_text(app::summarise(app::make_policy(model, solver::DefaultPolicy{}, result)));
}

}  // namespace

TEST_CASE("a printed bound is still a bound") {
  CHECK(app::figure_down(204.9999999) == "204.999");
  CHECK(app::figure_up(213.9000001) == "213.901");
  CHECK(app::figure_up(-0.99999999) == "-0.999999");
  CHECK(app::figure_down(2.5) == "2.5");
  ir::Random random;
  for (int trial = 0; trial < 2000; ++trial) {
    const double number = std::ldexp(random.uniform() - 0.5, static_cast<int>(random.below(80)) - 40);
    const double down = std::stod(app::figure_down(number));
    const double up = std::stod(app::figure_up(number));
    CHECK((down <= number && number <= up && up - down < 2e-5 * std::abs(number)));
  }
}

TEST_CASE("a summary leads with the certificate, and says what is approximate or unknown") {
  const Certificate certificate{.lower = 29.5, .confidence = 0.99, .test = Certificate::Test::t};
  const std::string text =
      summary_of({.plan_discount = 0.95, .initial_value = 15, .certificate = certificate});
  CHECK(text.starts_with("Certificate   29.5 <= this policy's return <= the optimal return <= unknown\n"));
  CHECK(text.find("about 99% confidence, by an approximate t test") != std::string::npos);
  CHECK(text.find("15 at the initial state, at the planning discount 0.95") != std::string::npos);
}

TEST_CASE("only exact bounds that meet make a policy optimal") {
  Certificate certificate{.lower = 30, .upper = 30, .gap = 0};
  CHECK(summary_of({.certificate = certificate}).find("is optimal") != std::string::npos);
  certificate.test = Certificate::Test::bernstein;
  CHECK(summary_of({.certificate = certificate}).find("is optimal") == std::string::npos);
}

TEST_CASE("bounds around 0 make a policy optimal only where the exact method converged") {
  SolveResult result{.method = Method::exact,
                     .certificate = Certificate{.lower = -4e-14, .upper = 3e-14, .gap = 1.75}};
  CHECK(summary_of(result).find("is optimal, with a return of 0 (to within 4e-14)") != std::string::npos);
  result.stop = Stop::interrupted;
  CHECK(summary_of(result).find("is optimal") == std::string::npos);
}

}  // namespace fmdp::testing
