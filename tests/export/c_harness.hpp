// Compiles an exported header as strict C99 and compares its choices with the agent's.
#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <set>
#include <span>

#include "app/library/c_export/c_export.hpp"
#include "ir/evaluate.hpp"
#include "ir/random.hpp"
#include "solver/agents/agent.hpp"

namespace fmdp::testing {

class CFolder {
 public:
  CFolder() : path_((std::filesystem::temp_directory_path() / "fmdp-c-XXXXXX").string()) {
    REQUIRE(mkdtemp(path_.data()) != nullptr);
  }
  ~CFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  CFolder(const CFolder&) = delete;
  CFolder& operator=(const CFolder&) = delete;

  void write(const std::string& name, const std::string& text) const {
    std::ofstream(path_ + "/" + name) << text << '\n';
  }

  // Links only the C library, unless `flags` ask for more. Returns the numbers that the program prints.
  std::vector<int> run(const std::string& flags, const std::string& input = "") const {
    write("input", input);
    const std::string command = fmt::format(
        "cd '{}' && '{}' -std=c99 -pedantic -Wall -Wextra -Wshadow -Werror -nodefaultlibs $(printf -- '-x c "
        "%s ' *.c) {} -lc -o program && ./program <input >output",
        path_, FMDP_COMPILER, flags);
    REQUIRE(std::system(command.c_str()) == 0);
    std::ifstream output(path_ + "/output");
    return {std::istream_iterator<int>(output), {}};
  }

 private:
  std::string path_;
};

constexpr const char* c_driver = R"c(#include "policy.h"
#include <stdio.h>
int main(void) {
  static int state[FMDP_STATE_COUNT + 1], action[FMDP_ACTION_COUNT + 1];
  int steps_left, i;
  while (scanf("%d", &steps_left) == 1) {
    for (i = 0; i < FMDP_STATE_COUNT; ++i) if (scanf("%d", state + i) != 1) return 1;
    fmdp_act(state, steps_left, action);
    for (i = 0; i < FMDP_ACTION_COUNT; ++i) printf("%d ", action[i]);
  }
  return 0;
}
)c";

// Every state of a small model. Of a large one, samples from near the default state to uniform.
inline std::vector<ir::State> states_to_try(const ir::Model& model) {
  constexpr int samples = 100;
  const bool all = model.log2_states() <= 9;
  std::vector<ir::State> states;
  ir::Random random(7);
  for (long n = 0; n < (all ? std::lround(std::exp2(model.log2_states())) : samples); ++n) {
    ir::State& state = states.emplace_back(model.default_state());
    long rest = n;
    for (std::size_t i = 0; i < state.size(); ++i) {
      const ir::Value size = model.variables[i].domain.size;
      if (all || random.uniform() * samples < n) state[i] = all ? rest % size : random.below(size);
      rest /= size;
    }
  }
  return states;
}

// Returns how many different actions were chosen, so that a test can tell that it compared something.
inline std::size_t check_c_export(const ir::Model& model, const solver::Policy& policy,
                                  const std::string& flags = "-O0") {
  const std::unique_ptr<solver::Agent> agent = solver::make_agent(model, policy);
  const int horizon = model.objective.horizon.value_or(0);
  std::string input;
  std::vector<int> expected;
  std::set<ir::Action> chosen;
  for (ir::State state : states_to_try(model)) {
    for (const int steps_left : std::set{0, 1, std::min(2, horizon), horizon / 2, horizon + 3}) {
      input += fmt::format("{} {}\n", steps_left,
                           fmt::join(std::span(state).first(model.visible_state_count()), " "));
      model.set_clock(state, steps_left);
      const ir::Action& action = agent->act(state, steps_left);
      const std::vector<ir::Value> values = ir::assignment(model, state, action);
      expected.insert(expected.end(), values.begin() + std::ssize(state), values.end());
      chosen.insert(action);
    }
  }
  const CFolder folder;
  folder.write("policy.h", app::write_c_header(model, policy));
  folder.write("main.c", c_driver);
  const bool same_actions = folder.run(flags, input) == expected;
  CHECK(same_actions);
  return chosen.size();
}

}  // namespace fmdp::testing
