#include "app/lsp/workspace/relatives.hpp"

#include <algorithm>

#include "app/lsp/workspace/library.hpp"
#include "frontend/rddl/problem.hpp"

namespace fmdp::lsp {
namespace {

bool is_reference(const Use& use) {
  return use.role == Use::Role::domain || use.role == Use::Role::non_fluents;
}

const Declaration* block_named(const File& file, const Use& use) {
  const auto kind =
      use.role == Use::Role::domain ? Declaration::Kind::domain : Declaration::Kind::non_fluents;
  for (const Declaration& each : file.index().declarations) {
    if (each.kind == kind && each.name == use.name) return &each;
  }
  return nullptr;
}

// The same search as the front end's, in rddl/problem.cpp.
FilePtr find_supplier(const Workspace& workspace, const File& file, const Use& use) {
  if (block_named(file, use) != nullptr) return nullptr;
  const bool is_domain = use.role == Use::Role::domain;
  FilePtr by_convention;
  for (const FilePtr& other : workspace.rddl_beside(file)) {
    const bool may_have_it =
        frontend::rddl::may_define(other->written, is_domain ? "domain" : "non-fluents", use.name);
    if (may_have_it && block_named(*other, use) != nullptr) return other;
    if (is_domain && other->path.stem() == "domain") by_convention = other;
  }
  return by_convention;
}

std::vector<FilePtr> direct_suppliers(const Workspace& workspace, const File& file) {
  std::vector<FilePtr> files;
  for (const auto& import : file.index().imports) add_once(files, imported_file(workspace, file, import));
  for (const Use& use : file.index().uses) {
    if (is_reference(use)) add_once(files, find_supplier(workspace, file, use));
  }
  return files;
}

// A look at the text spares us the index of most files.
bool may_need(const File& user, const File& file) {
  const auto mentions = [&](std::string_view name) { return user.written.find(name) != std::string::npos; };
  if (!user.is_rddl()) return mentions(file.path.filename().native());
  return file.path.stem() == "domain" ||
         std::ranges::any_of(file.index().declarations, [&](const Declaration& each) {
           return (each.kind == Declaration::Kind::domain || each.kind == Declaration::Kind::non_fluents) &&
                  mentions(each.name);
         });
}

bool needs(const Workspace& workspace, const File& user, const File& file) {
  return may_need(user, file) &&
         std::ranges::any_of(direct_suppliers(workspace, user),
                             [&](const FilePtr& each) { return each->key == file.key; });
}

}  // namespace

FilePtr imported_file(const Workspace& workspace, const File& importer,
                      const frontend::navigation::Import& import) {
  if (import.is_library) return library_file(import.target);
  return workspace.file(frontend::path_beside(importer.path, std::string(import.target)));
}

std::vector<FilePtr> with_suppliers(const Workspace& workspace, const FilePtr& file) {
  std::vector<FilePtr> files{file};
  for (std::size_t i = 0; i < files.size(); ++i) {
    for (const FilePtr& supplier : direct_suppliers(workspace, *files[i])) add_once(files, supplier);
  }
  return files;
}

std::vector<FilePtr> dependents_of(const Workspace& workspace, const FilePtr& file) {
  std::vector<FilePtr> candidates = file->is_rddl() ? workspace.rddl_beside(*file) : std::vector<FilePtr>();
  std::ranges::move(workspace.fmdp_around(*file), std::back_inserter(candidates));
  std::vector<FilePtr> files{file};
  for (std::size_t i = 0; i < files.size(); ++i) {
    for (FilePtr& candidate : candidates) {
      if (candidate && needs(workspace, *candidate, *files[i]))
        files.push_back(std::exchange(candidate, nullptr));
    }
  }
  files.erase(files.begin());
  return files;
}

std::optional<Instance> instance_for(const Workspace& workspace, const File& file) {
  for (const FilePtr& other : workspace.rddl_beside(file)) {
    if (!may_need(*other, file)) continue;
    for (const Use& use : other->index().uses) {
      const FilePtr supplier = is_reference(use) ? find_supplier(workspace, *other, use) : nullptr;
      if (!supplier || supplier->key != file.key) continue;
      for (const Declaration& block : other->index().declarations) {
        if (block.kind == Declaration::Kind::instance && block.whole.touches(use.where.begin))
          return Instance{other, std::string(block.name)};
      }
    }
  }
  return std::nullopt;
}

}  // namespace fmdp::lsp
