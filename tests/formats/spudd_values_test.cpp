// The reference values come from flat value iteration in another program.
#include <doctest/doctest.h>

#include <cmath>
#include <map>

#include "frontend/compile.hpp"
#include "solver/methods/method.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::spudd_values_test {

CORPUS_TEST_CASE("spudd: the corpus has its known optimal values") {
  const std::map<std::string, double> values{{"classic/coffee.dat", 81.851353},
                                             {"classic/coffee2.cost.dat", 4.762533},
                                             {"classic/elev1.dat", 7.297379},
                                             {"classic/factory.dat", 31.116881},
                                             {"classic/monkey_v2.dat", -67.989973},
                                             {"classic/tiny-factory.dat", 32.527247},
                                             {"competition/elevators_inst_mdp__1.spudd", -44.054137},
                                             {"competition/game_of_life_inst_mdp__1.spudd", 209.434904},
                                             {"competition/navigation_inst_mdp__1.spudd", -9.566935},
                                             {"competition/sysadmin_inst_mdp__1.spudd", 342.680464}};
  for (const auto& known : values) {
    CAPTURE(known.first);
    const std::string path = testing::corpus_path("spudd/" + known.first);
    const ir::Model model = frontend::compile_files({path}).model;
    CHECK(std::abs(solver::exact_method().solve(model, {}).initial_value.value_or(NAN) - known.second) <
          1e-6);
  }
}

}  // namespace fmdp::spudd_values_test
