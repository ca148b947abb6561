// What policies say that they can do.
#include "tests/solver/support.hpp"

namespace fmdp::testing {

TEST_CASE("each kind of policy has a name of its own, and only a greedy one takes search") {
#define FMDP_ONE_OF(Kind) solver::Kind{},
  std::vector<solver::Policy> kinds{FMDP_POLICY_KINDS(FMDP_ONE_OF)};
  std::set<std::string_view> names;
  for (solver::Policy& policy : kinds) {
    const solver::PolicyTraits before = traits_of(policy);
    CHECK(names.insert(before.name).second);
    CHECK(set_search_work(policy, 8) == (before.name == "greedy"));
    CHECK(traits_of(policy).searches == (traits_of(policy).cost.per_node > before.cost.per_node));
  }
}

}  // namespace fmdp::testing
