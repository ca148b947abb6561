#include "app/lsp/checking/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/lsp/checking/compile_run.hpp"
#include "app/lsp/workspace/library.hpp"

namespace fmdp::lsp {
namespace {

int severity_number(ir::Severity severity) {
  return severity == ir::Severity::error ? 1 : severity == ir::Severity::warning ? 2 : 3;
}

// Where a file is tied to the others, for want of a better place.
Span link_to_others(const File& file) {
  const frontend::navigation::Index& index = file.index();
  for (const auto& import : index.imports) {
    if (!import.is_library) return import.where;
  }
  const auto reference = std::ranges::find(index.uses, Use::Role::domain, &Use::role);
  if (reference != index.uses.end()) return reference->where;
  return file.is_rddl() && !index.declarations.empty() ? index.declarations.front().where : Span();
}

// The first note in this file is the call or the import that led there.
Span place_of_foreign(const File& file, const ir::Diagnostic& diagnostic) {
  for (const ir::Note& note : diagnostic.notes) {
    if (lies_in(note.origin, file) && note.origin->line > 0) return file.text().span_of(*note.origin);
  }
  return link_to_others(file);
}

nlohmann::json present_one(const Workspace& workspace, const File& file, const ir::Diagnostic& diagnostic) {
  std::string message = diagnostic.message;
  std::vector<ir::Note> notes = diagnostic.notes;
  Span span;
  if (lies_in(diagnostic.origin, file)) {
    span = file.text().span_of(*diagnostic.origin);
  } else if (const ir::Origin& origin = diagnostic.origin) {
    span = place_of_foreign(file, diagnostic);
    const std::string name = std::filesystem::path(origin->file).filename();
    message =
        fmt::format("in {}{}: {}", name, origin->line > 0 ? fmt::format(":{}", origin->line) : "", message);
    notes.insert(notes.begin(), {diagnostic.message, origin});
  }
  nlohmann::json related = nlohmann::json::array();
  for (const ir::Note& note : notes) {
    FilePtr other;
    if (const ir::Origin& origin = note.origin)
      other = origin->file.starts_with("std.") ? library_file(origin->file.substr(4))
                                               : workspace.file(origin->file);
    if (other) {
      related.push_back({{"location", reachable_location(*other, other->text().span_of(*note.origin))},
                         {"message", note.message}});
    } else if (note.message != diagnostic.message) {
      message += "\n" + note.message;
    }
  }
  return {{"range", file.text().range_of(span)},
          {"severity", severity_number(diagnostic.severity)},
          {"code", diagnostic.code},
          {"source", "fmdp"},
          {"message", message},
          {"relatedInformation", std::move(related)}};
}

}  // namespace

nlohmann::json present(const Workspace& workspace, const File& file,
                       const std::vector<ir::Diagnostic>& diagnostics) {
  nlohmann::json shown = nlohmann::json::array();
  std::set<std::tuple<std::string, std::string, int, int>> seen;  // Several runs may have found the same.
  for (const ir::Diagnostic& each : diagnostics) {
    const ir::Origin& origin = each.origin;
    if (each.severity != ir::Severity::error && origin && !lies_in(origin, file)) continue;
    const auto key = origin ? std::tuple(each.code, frontend::resolved(origin->file).string(), origin->line,
                                         origin->column)
                            : std::tuple(each.code, each.message, 0, 0);
    if (seen.insert(key).second) shown.push_back(present_one(workspace, file, each));
  }
  return shown;
}

}  // namespace fmdp::lsp
