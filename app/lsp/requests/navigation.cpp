// From a name to its declaration, and to its uses.
#include <algorithm>

#include "app/lsp/requests/requests.hpp"
#include "app/lsp/workspace/library.hpp"
#include "app/lsp/workspace/relatives.hpp"
#include "app/lsp/workspace/view.hpp"

namespace fmdp::lsp {
namespace {

Target target_at(View& view, std::uint32_t offset) {
  const std::optional<Mention> mention = view.mention_at(offset);
  return mention ? mention->target : Target();
}

std::vector<Span> occurrences(const Workspace& workspace, const FilePtr& file, const Target& target,
                              bool with_declaration) {
  View view(workspace, file);
  std::vector<Span> spans;
  for (const Declaration& each : file->index().declarations) {
    if (with_declaration && target.is_same({file, &each})) spans.push_back(each.where);
  }
  const Declaration& declaration = *target.declaration;
  for (const Use& use : file->index().uses) {
    if (declaration.kind == Declaration::Kind::local && !declaration.is_seen_at(use.where.begin)) continue;
    if (view.spells(use.name, target) && view.resolve(use).is_same(target)) spans.push_back(use.where);
  }
  std::ranges::sort(spans, {}, &Span::begin);
  return spans;
}

}  // namespace

nlohmann::json definition(const Cursor& cursor) {
  for (const auto& import : cursor.file->index().imports) {
    if (!import.statement.touches(cursor.offset)) continue;
    const FilePtr imported = imported_file(cursor.workspace, *cursor.file, import);
    return imported ? reachable_location(*imported, {}) : nullptr;
  }
  View view(cursor.workspace, cursor.file);
  const Target target = target_at(view, cursor.offset);
  if (!target) return nullptr;
  // From a domain's own name, the way leads on to its instances.
  if (target.declaration->kind == Declaration::Kind::domain && target.file == cursor.file &&
      target.declaration->where.touches(cursor.offset)) {
    if (nlohmann::json uses = references(cursor, false); !uses.empty()) return uses;
  }
  return reachable_location(*target.file, target.declaration->where);
}

nlohmann::json references(const Cursor& cursor, bool with_declaration) {
  View view(cursor.workspace, cursor.file);
  const Target target = target_at(view, cursor.offset);
  nlohmann::json locations = nlohmann::json::array();
  if (!target) return locations;
  std::vector<FilePtr> files{cursor.file};
  if (target.declaration->kind != Declaration::Kind::local) {
    files = view.all_files();
    for (const FilePtr& dependent : dependents_of(cursor.workspace, target.file)) add_once(files, dependent);
  }
  for (const FilePtr& file : files) {
    for (const Span span : occurrences(cursor.workspace, file, target, with_declaration))
      locations.push_back(reachable_location(*file, span));
  }
  return locations;
}

nlohmann::json highlights(const Cursor& cursor) {
  View view(cursor.workspace, cursor.file);
  nlohmann::json ranges = nlohmann::json::array();
  if (const Target target = target_at(view, cursor.offset)) {
    for (const Span span : occurrences(cursor.workspace, cursor.file, target, true))
      ranges.push_back({{"range", cursor.file->text().range_of(span)}});
  }
  return ranges;
}

}  // namespace fmdp::lsp
