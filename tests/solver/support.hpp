#pragma once

#include <string>

#include "frontend/compile.hpp"
#include "solver/policy/agent.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {

inline ir::Model model_from(const std::string& text) {
  return frontend::compile_text(text, frontend::Language::fmdp).model;
}

inline ir::Model ring_of(int machines) {
  return frontend::compile_files({project_path("examples/ring.fmdp")},
                                 {.defines = {{"n", std::to_string(machines)}}})
      .model;
}

// By brute force. Throws if the policy ever picks an illegal action.
inline double true_return(const ir::Model& model, const solver::Policy& policy) {
  const auto agent = solver::make_agent(model, policy);
  return FlatModel(model).policy_return(
      [&](const ir::State& state, int left) { return agent->act(state, left); });
}

}  // namespace fmdp::testing
