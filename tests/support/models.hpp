// Compiling a test's model, and reading the error of work that is refused.
#pragma once

#include <map>
#include <string>

#include "frontend/compile.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {

inline ir::Model example_model(const std::string& name, std::map<std::string, std::string> defines = {}) {
  return frontend::compile_files({project_path("examples/" + name + ".fmdp")}, {std::move(defines)}).model;
}

inline ir::Model model_from_text(const std::string& text) {
  return frontend::compile_text(text, frontend::Language::fmdp).model;
}

// The diagnostic's code and message, or nothing if the work succeeds.
template <class Work>
std::string refusal_of(Work work) {
  try {
    work();
  } catch (const ir::Error& error) {
    return error.diagnostics().front().code + ": " + error.diagnostics().front().message;
  }
  return {};
}

}  // namespace fmdp::testing
