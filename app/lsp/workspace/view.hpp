// What the names in one file mean. It goes by the indices, and so works on broken text.
#pragma once

#include "app/lsp/workspace/workspace.hpp"

namespace fmdp::lsp {

struct Target {
  FilePtr file;
  const Declaration* declaration = nullptr;

  explicit operator bool() const { return declaration != nullptr; }
  // Enumerations may share a value, and then it is one name with several declarations.
  bool is_same(const Target& other) const;
};

// A name where it stands, and its declaration if it has one.
struct Mention {
  std::string_view name;
  Span where;
  Target target;
};

class View {
 public:
  View(const Workspace& workspace, const FilePtr& file);

  const File& file() const { return *files_.front(); }
  std::optional<Mention> mention_at(std::uint32_t offset);
  Target resolve(const Use& use);
  bool is_builtin(std::string_view name) const;

  // The file and all that it needs. A model's names are global, so then come the files of a model that it is
  // part of.
  const std::vector<FilePtr>& all_files();

  // A .fmdp file may write RDDL's `-` as `_`.
  bool spells(std::string_view written, const Target& target) const;

 private:
  Target find_global(const Use& use) const;

  const Workspace& workspace_;
  std::vector<FilePtr> files_;
  bool has_all_ = false;
};

}  // namespace fmdp::lsp
