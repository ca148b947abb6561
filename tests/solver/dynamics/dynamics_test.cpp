// One step, against brute force.
#include "solver/dynamics/dynamics.hpp"
#include "ir/actions.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {

TEST_CASE("one step in closed form, and the legal actions, equal brute force") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const FlatModel flat(model);
    const solver::Stepper stepper(model);
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      ir::ActionSearch search(model);
      search.set_state(flat.states[s]);
      const auto legal = search.list(100).value();
      REQUIRE(legal.size() == flat.choices[s].size());
      for (const ir::Action& action : legal) {
        const FlatModel::Choice& choice = flat.choice(s, action);
        solver::StepResult step = stepper.step(flat.states[s], action);
        REQUIRE(step.legal);
        REQUIRE(step.reward == doctest::Approx(choice.reward).epsilon(1e-12));
        for (std::size_t t = 0; t < flat.states.size(); ++t) {
          for (std::size_t i = 0; i < model.state_count; ++i)
            step.next[i][flat.states[t][i]] -= choice.next[t];
        }
        double worst = 0;
        for (const auto& marginal : step.next) {
          for (const double difference : marginal) worst = std::max(worst, std::abs(difference));
        }
        REQUIRE(worst < 1e-12);
      }
    }
  }
}

}  // namespace fmdp::testing
