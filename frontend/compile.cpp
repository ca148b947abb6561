#include "frontend/compile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "frontend/common/readers.hpp"
#include "frontend/common/unused.hpp"
#include "frontend/fmdp/reader.hpp"

namespace fmdp::frontend {
namespace {

void check_objective_options(const CompileOptions& options) {
  if (options.discount && !(*options.discount >= 0 && *options.discount <= 1)) {
    throw ir::Error(ir::Fault::usage, "invalid-discount",
                    fmt::format("the discount {} is outside [0, 1]", *options.discount));
  }
  if (options.horizon.value_or(0) < 0) {
    throw ir::Error(ir::Fault::usage, "invalid-horizon", "the horizon must be at least 1");
  }
}

void override_objective(ir::Model& draft, const CompileOptions& options) {
  if (options.discount) draft.objective.discount = *options.discount;
  if (options.horizon) draft.objective.horizon = *options.horizon > 0 ? options.horizon : std::nullopt;
}

// Only now is the number of actions known, since a .fmdp file may add to those that it imports.
void drop_idle_concurrency(ir::Model& draft) {
  if (draft.concurrency >= std::ranges::count(draft.variables, ir::Role::action, &ir::Variable::role))
    draft.concurrency.reset();
}

Compiled compile_inputs(Compilation& compilation, const std::vector<Input>& inputs) {
  Diagnostics& diagnostics = compilation.diagnostics();
  if (std::ranges::count(inputs, Language::fmdp, &Input::language) > 0) {
    read_fmdp(compilation, inputs);
  } else {
    read_foreign(compilation, inputs);
  }
  diagnostics.stop_if_errors();
  compilation.check_defines();

  ir::Model& draft = compilation.builder().draft();
  if (draft.name.empty()) draft.name = std::filesystem::path(inputs.back().source->path()).stem().string();
  override_objective(draft, compilation.options());
  drop_idle_concurrency(draft);
  const ir::Origin first_reward = draft.rewards.empty() ? nullptr : draft.rewards.front().origin;
  std::vector<ir::Diagnostic> warnings;
  ir::Model model = std::move(compilation.builder()).finish(warnings, compilation.options().budget);
  for (ir::Diagnostic& warning : warnings) diagnostics.add(std::move(warning));
  warn_of_unused(model, first_reward, diagnostics);
  return {std::move(model), diagnostics.take_warnings(), compilation.loaded_files()};
}

Compiled compile_loaded(const CompileOptions& options,
                        const std::function<std::vector<Input>(Compilation&)>& load) {
  check_objective_options(options);
  Compilation compilation(options);
  try {
    return compile_inputs(compilation, load(compilation));
  } catch (const ir::Error& error) {
    throw compilation.diagnostics().conclude(error);
  }
}

}  // namespace

Compiled compile_files(const std::vector<std::string>& paths, const CompileOptions& options) {
  if (paths.empty()) throw ir::Error(ir::Fault::usage, "no-model", "no model file was given");
  return compile_loaded(options, [&](Compilation& compilation) {
    std::vector<Input> inputs;
    inputs.reserve(paths.size());
    for (const std::string& path : paths) inputs.push_back(load_input(compilation, path));
    return inputs;
  });
}

Compiled compile_text(const std::string& text, Language language, const CompileOptions& options,
                      const std::string& name) {
  return compile_loaded(options, [&](Compilation& compilation) {
    return std::vector<Input>{{&compilation.add_text(name, text), language}};
  });
}

}  // namespace fmdp::frontend
