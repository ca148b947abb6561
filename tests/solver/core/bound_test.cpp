// Bounds keep their origin, and only tighten.
#include "solver/certificate/certificate.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {

TEST_CASE("a certificate admits only a tighter bound, with its confidence and origin") {
  using enum solver::Bound::Origin;
  solver::Certificate certificate{{1, 0.99, betting}};
  CHECK_FALSE(certificate.gap());
  certificate.admit({{0, 1, residual}, {4, 1, relaxation}});
  certificate.admit({{NAN}, {NAN}});
  certificate.admit_upper({5, 1, reward_range});
  CHECK(certificate.lower.confidence == 0.99);
  CHECK(certificate.upper.origin == relaxation);
  certificate.admit({{2, 1, residual}});
  CHECK(certificate.lower.origin == residual);
  CHECK(certificate.lower.confidence == 1);
  CHECK(certificate.gap() == 0.5);
}

TEST_CASE("an upper bound says whether there was time for more than the largest reward") {
  const ir::Model model = ring_of(4);
  CHECK(solver::bound_from_above(model, {}, {}).origin == solver::Bound::Origin::relaxation);
  CHECK(solver::bound_from_above(model, {}, {.budget = ir::Budget(0)}).origin ==
        solver::Bound::Origin::reward_range);
}

TEST_CASE("an objective counts its steps") {
  CHECK(ir::Objective{0.5, 3}.discounted_steps() == doctest::Approx(1.75));
  CHECK(ir::Objective{0.5}.discounted_steps() == doctest::Approx(2));
  CHECK(ir::Objective{1, 7}.steps_left(2) == 5);
  CHECK(ir::Objective{1, 7}.within_horizon(0) == 7);
  CHECK(ir::Objective{1, 7}.within_horizon(9) == 7);
  CHECK_FALSE(ir::Objective{}.is_bounded());
}

}  // namespace fmdp::testing
