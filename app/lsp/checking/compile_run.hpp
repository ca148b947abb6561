// One run of the front end on what the editor holds.
#pragma once

#include "app/lsp/workspace/workspace.hpp"
#include "frontend/inspection.hpp"

namespace fmdp::lsp {

struct CompileRun {
  // Without those which say only that this is no whole model, or that the budget ran out.
  std::vector<ir::Diagnostic> diagnostics;
  frontend::Inspection inspection;
  bool ran_out_of_time = false;
  bool ran_out_of_memory = false;
  bool has_several_instances = false;

  bool has_errors() const;
  bool has_code(std::string_view code) const;
  bool is_complete() const { return !ran_out_of_time && !ran_out_of_memory; }
};

// Throws only Fault::interrupted.
CompileRun compile(const Workspace& workspace, const std::vector<FilePtr>& files, const ir::Budget& budget,
                   const std::string& instance = {});

bool lies_in(const ir::Origin& origin, const File& file);

}  // namespace fmdp::lsp
