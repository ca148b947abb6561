// What the user is told of a gap, and of the bound as it falls.
#include "solver/certificate/certificate.hpp"
#include "solver/regions/blame.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

bool says(const std::optional<std::string>& text, const char* words) {
  return text && text->find(words) != std::string::npos;
}

}  // namespace

TEST_CASE("a gap is put down to the side that makes most of it") {
  const ir::Model model = model_from_text(
      "state broken: bool = false; default { broken' ~ bernoulli(1e-9); } reward 1 - 1000 * broken; horizon "
      "10;");
  const auto explained = [&](double lower, double upper, std::size_t episodes) {
    return solver::explain_gap(
        model, {{lower, 0.99, solver::Bound::Origin::betting}, {upper}, episodes, 10, 0, -9990});
  };
  CHECK(says(explained(-490, 11, 100), "too few episodes (100)"));
  CHECK(says(explained(-490, 11, 100), "as bad as -9990"));
  CHECK(says(explained(8, 11, 100'000), "vary widely"));
  CHECK(says(explained(9.5, 20, 100'000), "limited by the upper bound"));
  CHECK(says(explained(-490, 11, 0), "none was played"));
  CHECK_FALSE(explained(9.99, 10.01, 100'000));
}

TEST_CASE("a loose upper bound names the variables and the reward to blame") {
  const ir::Model model = model_from_text(R"(
    state up(i: 0..29): bool = true;  state sunny: bool = true;
    default {
      for i in 0..29: up'(i) ~ bernoulli(if up(i) and up((i + 1) % 30) then 0.95 else 0.3);
      sunny' ~ bernoulli(0.5);
    }
    action fix(i: 0..29) { up'(i) = true; }
    reward sunny + count(up(i) for i in 0..29);
    reward sqrt(count(up(i) for i in 0..29));
    horizon 10;)");
  solver::Ladder ladder(model, 8, {});
  ladder.price_blocks(200 * ladder.graph().evaluation_work(), {});
  const solver::Bound upper{.value = ladder.bound(),
                            .origin = solver::Bound::Origin::relaxation,
                            .blame = solver::find_blame(ladder)};
  const std::optional<std::string> text = solver::explain_gap(model, {{0}, upper});
  CHECK(says(text, "the reward on line 9"));
  CHECK(says(text, "following up("));
  CHECK_FALSE(says(text, "sunny"));
}

TEST_CASE("the upper bounds that a run reports only fall, and the last is the certificate's") {
  std::vector<double> reported;
  const auto record = [&](const std::string& line) {
    const std::string prefix = "upper bound ";
    if (line.starts_with(prefix)) reported.push_back(std::stod(line.substr(prefix.size())));
  };
  const solver::Solution solution =
      solver::solve(ring_of(20), {.method = solver::Method::alp, .progress = record});
  REQUIRE(reported.size() > 1);
  CHECK(std::ranges::is_sorted(reported, std::greater()));
  CHECK(solution.certificate.upper.value <= reported.back() * (1 + 1e-5));
}

}  // namespace fmdp::testing
