#include "frontend/fmdp/reader.hpp"

#include <algorithm>

#include "frontend/fmdp/glossary.hpp"
#include "frontend/fmdp/grounder.hpp"
#include "frontend/fmdp/modules.hpp"
#include "frontend/fmdp/resolve.hpp"
#include "frontend/fmdp/sheets.hpp"

namespace fmdp::frontend {

void read_fmdp(Compilation& compilation, const std::vector<Input>& inputs) {
  Diagnostics& diagnostics = compilation.diagnostics();
  language::Program program = language::load_program(compilation, inputs);
  diagnostics.stop_if_errors();

  language::Names names(compilation);
  if (!program.foreign.empty()) names.import(read_foreign(compilation, program.foreign));
  diagnostics.stop_if_errors();
  for (language::Module& module : program.modules) names.declare(module);
  for (language::Module& module : program.modules) language::read_types(compilation, names, module);
  for (language::Module& module : program.modules) language::resolve(module, names, compilation);
  language::Grounder(compilation, names).ground(program.modules);
  if (Inspection* inspection = compilation.options().inspection) {
    for (const language::Module& module : program.modules) {
      if (!module.is_library)
        language::describe_declarations(compilation, names, module, inspection->glossary);
    }
  }

  const ir::Model& draft = compilation.builder().draft();
  if (std::ranges::count(draft.variables, ir::Role::state, &ir::Variable::role) ==
      (draft.has_clock ? 1 : 0)) {
    throw ir::Error(ir::Fault::input, "no-state",
                    "the model has no state variable; declare one, as in 'state up: bool = true;'",
                    file_origin(inputs.back().source->path()));
  }
}

}  // namespace fmdp::frontend
