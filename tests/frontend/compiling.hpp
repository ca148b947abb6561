// Short ways to compile a text, and to look at its model or its errors.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "frontend/compile.hpp"
#include "ir/evaluate.hpp"
#include "tests/frontend/model_folder.hpp"

namespace fmdp::testing {

inline ir::Model model_of(const std::string& text, const frontend::CompileOptions& options = {}) {
  return frontend::compile_text(text, frontend::Language::fmdp, options).model;
}

inline std::string rendered(const std::vector<ir::Diagnostic>& diagnostics) {
  std::string text;
  for (const ir::Diagnostic& diagnostic : diagnostics) text += ir::render(diagnostic);
  return text;
}

struct Refusal {
  int exit = 0;  // 0 if it compiled.
  std::vector<ir::Diagnostic> errors;
  std::string text;

  std::string code() const { return errors.empty() ? "" : errors[0].code; }
  int line() const { return errors.empty() || !errors[0].origin ? 0 : errors[0].origin->line; }
  bool mentions(const std::string& words) const { return text.find(words) != std::string::npos; }
};

template <class Work>
Refusal refusal_from(Work work) {
  try {
    work();
    return {};
  } catch (const ir::Error& error) {
    Refusal refusal{static_cast<int>(error.fault()), error.diagnostics(), rendered(error.diagnostics())};
    std::erase_if(refusal.errors,
                  [](const ir::Diagnostic& each) { return each.severity != ir::Severity::error; });
    return refusal;
  }
}

inline Refusal refusal_of(const std::string& text, const frontend::CompileOptions& options = {}) {
  return refusal_from([&] { model_of(text, options); });
}

// The reward for doing nothing in a state.
inline double reward_at(const ir::Model& model, const ir::State& state) {
  double total = 0;
  for (const ir::Term& term : model.rewards)
    total += ir::evaluate(model, model.pool, term.expr, ir::assignment(model, state, {}));
  return total;
}

inline double constant_value(const std::string& expression, const std::string& declarations = "") {
  return reward_at(model_of(declarations + "state unused: bool = false; reward " + expression + ";"), {0});
}

inline std::string repeated(const std::string& text, int count) {
  std::string result;
  for (int i = 0; i < count; ++i) result += text;
  return result;
}

inline std::string text_of_file(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

inline std::vector<std::filesystem::path> files_in(const std::string& folder, const std::string& extension) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == extension) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

}  // namespace fmdp::testing
