// The answers to the editor's questions. None waits for a compilation.
#pragma once

#include "app/lsp/workspace/workspace.hpp"
#include "frontend/inspection.hpp"

namespace fmdp::lsp {

struct Cursor {
  const Workspace& workspace;
  FilePtr file;
  std::uint32_t offset = 0;
};

// `glossary` may be null.
nlohmann::json hover(const Cursor& cursor, const frontend::Glossary* glossary, bool as_markdown);
nlohmann::json definition(const Cursor& cursor);
nlohmann::json references(const Cursor& cursor, bool with_declaration);
nlohmann::json highlights(const Cursor& cursor);
nlohmann::json completion(const Cursor& cursor);
nlohmann::json outline(const File& file, bool as_tree);

}  // namespace fmdp::lsp
