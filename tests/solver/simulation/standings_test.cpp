// Which of its policies `auto` returns, and what it says of them.
#include "solver/simulation/standings.hpp"

#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

// Returns that swing by 1 around a mean.
std::vector<double> trial(double mean, std::size_t episodes) {
  std::vector<double> returns(episodes, mean);
  for (std::size_t i = 0; i < episodes; ++i) returns[i] += i % 2 == 0 ? 1 : -1;
  return returns;
}

const ir::Model any_model{.objective = {.horizon = 2}};

}  // namespace

TEST_CASE("a leader must stand up to a baseline directly, and not through a chain of short trials") {
  solver::Standings standings(any_model);
  std::vector<double> slow_start = trial(10, 100);
  slow_start[0] = slow_start[1] = 0;
  standings.add({"baseline", {}, slow_start, 0, true});
  standings.add({"brief", {}, trial(1, 2)});
  CHECK(standings.leader().name == "brief");
  standings.add({"mediocre", {}, trial(5, 100)});
  CHECK(standings.leader().name == "baseline");
  CHECK(standings.verdict() != "it did best in simulation");
}

TEST_CASE("a baseline with few episodes wins only by a clear gain") {
  for (const auto& [mean, leader] : {std::pair{20.0, "random"}, {10.5, "learnt"}}) {
    solver::Standings standings(any_model);
    standings.add({"default", {}, trial(0, 100), 0, true});
    standings.add({"random", {}, trial(mean, 8), 1, true});
    standings.add({"learnt", {}, std::vector<double>(100, 10)});
    CHECK(standings.leader().name == leader);
  }
}

TEST_CASE("a mean far above the upper bound counts against its policy, and a slight excess does not") {
  for (const auto& [mean, leader] : {std::pair{20.0, "baseline"}, {10.5, "risky"}}) {
    solver::Standings standings(any_model);
    standings.add({"baseline", {}, trial(5, 1000), 0, true});
    standings.add({"risky", {}, trial(mean, 1000)});
    standings.admit_upper({10});
    CHECK(standings.leader().name == leader);
    CHECK(standings.figures().at(1).find("unseen") != std::string::npos);
  }
}

TEST_CASE("only the policy with the highest figure is said to have done best") {
  solver::Standings standings(any_model);
  standings.add({"plain", {}, trial(5, 1000)});
  standings.add({"worse", {}, trial(4, 100)});
  CHECK(standings.verdict() == "it did best in simulation");
  standings.add({"with search", {}, trial(6, 10), 0.5});
  CHECK(standings.leader().name == "plain");
  CHECK(standings.verdict() != "it did best in simulation");
  CHECK(standings.figures().at(0).ends_with("plain 5; worse 4; with search 6 (from only 10 episodes)."));
}

}  // namespace fmdp::testing
