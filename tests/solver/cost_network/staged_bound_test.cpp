// How the steps of an objective fall into stages.
#include "solver/cost_network/staged_bound.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {

TEST_CASE("the stages cover every step once, and their value functions telescope") {
  for (const double discount : {0.0, 0.5, 0.9999, 1.0}) {
    for (const int horizon : {1, 2, 3, 7, 100}) {
      for (const std::size_t most : {1, 2, 3, 8}) {
        const std::vector<solver::Stage> stages = solver::plan_stages({discount, horizon}, most);
        // What each value function is charged as V, less what it is credited as V′ and at the start.
        Numbers balance(stages.back().current + 1);
        balance[0] = -1;
        double steps = 0;
        for (const solver::Stage& stage : stages) {
          steps += stage.steps;
          balance.at(stage.current) += stage.steps;
          if (const auto next = stage.next) balance.at(*next) -= discount * stage.steps;
        }
        for (int t = 0; t < horizon; ++t) steps -= std::pow(discount, t);
        CHECK_NEAR(steps, 0, 1e-11);
        for (const double left : balance) CHECK_NEAR(left, 0, 1e-11);
      }
    }
  }
}

}  // namespace fmdp::testing
