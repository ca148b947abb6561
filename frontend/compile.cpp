#include "frontend/compile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <filesystem>

#include "frontend/common/readers.hpp"
#include "frontend/common/unused.hpp"
#include "frontend/fmdp/reader.hpp"
#include "frontend/inspection.hpp"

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
  if (options.is_average.value_or(false) &&
      (options.discount.value_or(1) < 1 || options.horizon.value_or(0) > 0)) {
    throw ir::Error(ir::Fault::usage, "bad-option", "the average objective has no discount and no horizon");
  }
}

// Only now is the number of actions known, since a .fmdp file may add to those that it imports.
void drop_idle_concurrency(ir::Model& draft) {
  if (draft.concurrency >= std::ranges::count(draft.variables, ir::Role::action, &ir::Variable::role))
    draft.concurrency.reset();
}

void read_inputs(Compilation& compilation, const std::vector<Input>& inputs) {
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
  draft.objective = compilation.with_options(draft.objective);
  drop_idle_concurrency(draft);
}

Compiled finish_model(Compilation& compilation) {
  Diagnostics& diagnostics = compilation.diagnostics();
  const ir::Model& draft = compilation.builder().draft();
  const ir::Origin first_reward = draft.rewards.empty() ? nullptr : draft.rewards.front().origin;
  std::vector<ir::Diagnostic> warnings;
  ir::Model model = std::move(compilation.builder()).finish(warnings, compilation.options().budget);
  for (ir::Diagnostic& warning : warnings) diagnostics.add(std::move(warning));
  warn_of_unused(model, first_reward, diagnostics);
  if (Inspection* inspection = compilation.options().inspection)
    describe_variables(model, compilation.options().budget, inspection->glossary);
  return {std::move(model), diagnostics.take_warnings(), compilation.loaded_files()};
}

Compiled compile_loaded(const CompileOptions& options,
                        const std::function<std::vector<Input>(Compilation&)>& load) {
  check_objective_options(options);
  Compilation compilation(options);
  CompileOptions settled = options;
  try {
    read_inputs(compilation, load(compilation));
    const ir::Objective& objective = compilation.builder().draft().objective;
    const std::optional<int> relied = compilation.relied_horizon();
    if (!relied || objective.horizon.value_or(INT_MAX) <= *relied) return finish_model(compilation);
    // A file has lengthened the horizon of the RDDL that it imports, whose ranges must be found again.
    settled.horizon = objective.horizon.value_or(0);
    settled.is_average = objective.is_average;
  } catch (const ir::Error& error) {
    throw compilation.diagnostics().conclude(error);
  }
  return compile_loaded(settled, load);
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
