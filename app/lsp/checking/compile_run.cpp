#include "app/lsp/checking/compile_run.hpp"

#include <algorithm>

#include "app/lsp/protocol/uri.hpp"

namespace fmdp::lsp {

bool CompileRun::has_errors() const {
  return std::ranges::count(diagnostics, ir::Severity::error, &ir::Diagnostic::severity) > 0;
}

bool CompileRun::has_code(std::string_view code) const {
  return std::ranges::count(diagnostics, code, &ir::Diagnostic::code) > 0;
}

CompileRun compile(const Workspace& workspace, const std::vector<FilePtr>& files, const ir::Budget& budget,
                   const std::string& instance) {
  CompileRun run;
  frontend::CompileOptions options{.instance = instance, .budget = budget, .inspection = &run.inspection};
  for (const auto& [uri, document] : workspace.documents()) {
    // An untitled document is no neighbour of anything.
    if (path_of(uri) || std::ranges::count(files, document.file) > 0)
      options.files_in_memory[document.file->path] = document.file->written;
  }
  std::vector<std::string> paths(files.size());
  std::ranges::transform(files, paths.begin(), [](const FilePtr& file) { return file->path.string(); });
  try {
    run.diagnostics = frontend::compile_files(paths, options).warnings;
  } catch (const ir::Error& error) {
    if (error.fault() == ir::Fault::interrupted) throw;
    run.diagnostics = error.diagnostics();
  } catch (const std::bad_alloc&) {
    run.ran_out_of_memory = true;
  }
  const auto take = [&](std::string_view code) {
    return std::erase_if(run.diagnostics, [&](const ir::Diagnostic& each) { return each.code == code; }) > 0;
  };
  run.ran_out_of_time = take("time-limit");
  run.ran_out_of_memory = take("memory-limit") || run.ran_out_of_memory;
  run.has_several_instances = files.front()->is_rddl() && take("which-instance");
  take("no-state");
  if (files.front()->is_rddl()) take("no-instance");
  return run;
}

bool lies_in(const ir::Origin& origin, const File& file) {
  return origin && (origin->file == file.path.native() || frontend::resolved(origin->file) == file.key);
}

}  // namespace fmdp::lsp
