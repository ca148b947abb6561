// Small RDDL models for tests, and questions to ask of them.
#pragma once

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "frontend/compile.hpp"
#include "solver/dynamics/dynamics.hpp"

namespace fmdp::testing {

// The domain's sections start on line 1, and the instance's on the line after them.
inline std::string rddl_text(const std::string& domain, const std::string& instance = "",
                             const std::string& objective = "horizon = 3; discount = 1.0;") {
  return fmt::format("domain d {{ {} }}\ninstance i {{ domain = d; {} {} }}", domain, instance, objective);
}

inline frontend::Compiled compile_rddl(const std::string& text,
                                       const frontend::CompileOptions& options = {}) {
  return frontend::compile_text(text, frontend::Language::rddl, options);
}

template <class Work>
ir::Error error_from(Work work) {
  try {
    work();
  } catch (const ir::Error& error) {
    return error;
  }
  return {ir::Fault::internal, "no-error", "it was accepted"};
}

inline ir::Error rddl_error(const std::string& text, const frontend::CompileOptions& options = {}) {
  return error_from([&] { compile_rddl(text, options); });
}

inline std::vector<ir::Diagnostic> errors_in(const ir::Error& error) {
  std::vector<ir::Diagnostic> errors = error.diagnostics();
  std::erase_if(errors, [](const ir::Diagnostic& each) { return each.severity != ir::Severity::error; });
  return errors;
}

inline bool mentions(const ir::Diagnostic& diagnostic, const std::string& words) {
  return diagnostic.message.find(words) != std::string::npos ||
         std::ranges::any_of(diagnostic.notes, [&](const ir::Note& note) {
           return note.message.find(words) != std::string::npos;
         });
}

inline bool warns(const frontend::Compiled& compiled, const std::string& code) {
  return std::ranges::count(compiled.warnings, code, &ir::Diagnostic::code) > 0;
}

inline ir::VarId variable_named(const ir::Model& model, const std::string& name) {
  const auto found = std::ranges::find(model.variables, name, &ir::Variable::name);
  REQUIRE_MESSAGE(found != model.variables.end(), name);
  return ir::var_id(found - model.variables.begin());
}

inline ir::Setting setting_of(const ir::Model& model, const std::string& name, const std::string& label) {
  const ir::VarId id = variable_named(model, name);
  const ir::Value value = model.domain(id).find(label).value_or(-1);
  REQUIRE_MESSAGE(value >= 0, name, " has no value ", label);
  return {id, value};
}

// One step from the initial state.
inline solver::StepResult first_step(const ir::Model& model, const ir::Action& action = {}) {
  return solver::Stepper(model).step(model.initial_state().value_or(ir::State()), action);
}

inline double chance_after_first_step(const ir::Model& model, const std::string& name,
                                      const std::string& label) {
  const ir::Setting setting = setting_of(model, name, label);
  return first_step(model).next[ir::index(setting.variable)][setting.value];
}

inline std::size_t intermediate_count(const ir::Model& model) {
  return std::ranges::count(model.variables, ir::Role::intermediate, &ir::Variable::role);
}

}  // namespace fmdp::testing
