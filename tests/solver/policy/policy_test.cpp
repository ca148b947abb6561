// What policies say that they can do.
#include "tests/solver/support.hpp"

namespace fmdp::testing {

TEST_CASE("each kind of policy has a name of its own") {
#define FMDP_ONE_OF(Kind) solver::Kind{},
  std::vector<solver::Policy> kinds{FMDP_POLICY_KINDS(FMDP_ONE_OF)};
  std::set<std::string_view> names;
  for (const solver::Policy& policy : kinds) CHECK(names.insert(traits_of(policy).name).second);
}

TEST_CASE("search makes a policy dearer to play, and a row of weights per step ties it to its horizon") {
  solver::GreedyPolicy policy{.features = {ir::ExprPool::one}, .weights = {1}};
  const solver::PolicyTraits before = policy.traits();
  policy.search_work = 8;
  policy.weights = {1, 2, 3};
  CHECK((policy.traits().searches && policy.traits().cost.per_node > before.cost.per_node));
  CHECK(before.clock == solver::PolicyTraits::Clock::any_horizon);
  CHECK(policy.traits().clock == solver::PolicyTraits::Clock::needs_own_horizon);
}

}  // namespace fmdp::testing
