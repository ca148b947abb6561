// What is wrong with one document. Where it is only a part of a model, it is judged as part of a whole one.
#pragma once

#include "app/lsp/checking/compile_run.hpp"

namespace fmdp::lsp {

struct Verdict {
  CompileRun run;
  bool has_compiled = false;     // So the glossary can be trusted.
  bool may_want_others = false;  // A file that it has not read could change this.
};

// Throws only Fault::interrupted.
Verdict judge(const Workspace& workspace, const FilePtr& file, const ir::Budget& budget);

}  // namespace fmdp::lsp
