// How files hang together: by imports, and by the blocks that an RDDL instance names.
#pragma once

#include "app/lsp/workspace/workspace.hpp"

namespace fmdp::lsp {

// Null where it is missing.
FilePtr imported_file(const Workspace& workspace, const File& importer,
                      const frontend::navigation::Import& import);

// The file, and then all that it needs, however indirectly.
std::vector<FilePtr> with_suppliers(const Workspace& workspace, const FilePtr& file);

// The files that need this one, however indirectly, the nearest first.
std::vector<FilePtr> dependents_of(const Workspace& workspace, const FilePtr& file);

// An instance from the folder of a domain or of non-fluents, that uses them: an open one, or else the
// smallest.
struct Instance {
  FilePtr file;
  std::string name;
};
std::optional<Instance> instance_for(const Workspace& workspace, const File& file);

}  // namespace fmdp::lsp
