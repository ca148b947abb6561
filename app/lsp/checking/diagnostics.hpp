// The front end's diagnostics, as the protocol has them.
#pragma once

#include "app/lsp/workspace/workspace.hpp"

namespace fmdp::lsp {

// All lie in `file`. An error elsewhere is shown where this file leads to it, and a warning elsewhere not at
// all.
nlohmann::json present(const Workspace& workspace, const File& file,
                       const std::vector<ir::Diagnostic>& diagnostics);

}  // namespace fmdp::lsp
