#include "app/lsp/checking/verdict.hpp"

#include <algorithm>

#include "app/lsp/workspace/library.hpp"
#include "app/lsp/workspace/relatives.hpp"
#include "app/lsp/workspace/view.hpp"

namespace fmdp::lsp {
namespace {

bool is_error_in(const ir::Diagnostic& diagnostic, const File& file) {
  return diagnostic.severity == ir::Severity::error && lies_in(diagnostic.origin, file);
}

// Takes from a later run all but its diagnostics.
void absorb(Verdict& verdict, CompileRun& later) {
  CompileRun& run = verdict.run;
  run.inspection.files.merge(later.inspection.files);
  run.ran_out_of_time = run.ran_out_of_time || later.ran_out_of_time;
  run.ran_out_of_memory = run.ran_out_of_memory || later.ran_out_of_memory;
  if (later.has_errors() || !later.is_complete()) return;
  run.inspection.glossary = std::move(later.inspection.glossary);
  verdict.has_compiled = true;
}

void judge_each_instance(const Workspace& workspace, const FilePtr& file, const ir::Budget& budget,
                         Verdict& verdict) {
  verdict.has_compiled = false;
  for (const Declaration& block : file->index().declarations) {
    if (block.kind != Declaration::Kind::instance || !verdict.run.is_complete()) continue;
    CompileRun run = compile(workspace, {file}, budget, std::string(block.name));
    absorb(verdict, run);
    std::ranges::move(run.diagnostics, std::back_inserter(verdict.run.diagnostics));
  }
}

void judge_with_instance(const Workspace& workspace, const FilePtr& file, const ir::Budget& budget,
                         Verdict& verdict) {
  const std::optional<Instance> instance = instance_for(workspace, *file);
  if (!instance) return;
  CompileRun run = compile(workspace, {file, instance->file}, budget, instance->name);
  absorb(verdict, run);
  std::vector<ir::Diagnostic>& diagnostics = verdict.run.diagnostics;
  // What was wrong without the instance stands, unless the check got as far with it.
  const bool has_own =
      std::ranges::any_of(run.diagnostics, [&](const auto& each) { return is_error_in(each, *file); });
  if (has_own || (!run.has_errors() && run.is_complete())) diagnostics.clear();
  for (ir::Diagnostic& each : run.diagnostics) {
    each.notes.push_back(
        {"checked with the instance " + instance->name, frontend::file_origin(instance->file->path)});
    diagnostics.push_back(std::move(each));
  }
}

// A library may use its importer's names, and need have no reward or horizon.
void judge_as_imported(const Workspace& workspace, const FilePtr& file, const ir::Budget& budget,
                       Verdict& verdict) {
  constexpr std::size_t most_tried = 3;
  std::vector<FilePtr> importers = dependents_of(workspace, file);
  if (importers.empty()) return;
  importers.resize(std::min(importers.size(), most_tried));
  std::vector<ir::Diagnostic>& diagnostics = verdict.run.diagnostics;
  for (const FilePtr& importer : importers) {
    CompileRun run = compile(workspace, {importer}, budget);
    absorb(verdict, run);
    if (!run.has_errors() && run.is_complete()) {
      diagnostics = std::move(run.diagnostics);
      std::erase_if(diagnostics, [&](const ir::Diagnostic& each) { return !lies_in(each.origin, *file); });
      return;
    }
    for (ir::Diagnostic& each : run.diagnostics) {
      if (is_error_in(each, *file)) diagnostics.push_back(std::move(each));
    }
  }
  // No importer compiles. Their indices still tell which names they would supply.
  View view(workspace, file);
  std::erase_if(diagnostics, [&](const ir::Diagnostic& each) {
    if (each.severity != ir::Severity::error) return true;
    if (each.code != "unknown-name" || !lies_in(each.origin, *file)) return false;
    const std::optional<Mention> mention = view.mention_at(file->text().span_of(*each.origin).begin);
    return mention && mention->target;
  });
}

}  // namespace

Verdict judge(const Workspace& workspace, const FilePtr& file, const ir::Budget& budget) {
  if (!file->language || is_library(*file)) return {};
  Verdict verdict{compile(workspace, {file}, budget)};
  const CompileRun& alone = verdict.run;
  verdict.has_compiled = !alone.has_errors() && alone.is_complete();
  verdict.may_want_others = !alone.diagnostics.empty() || alone.inspection.lacks_instance;
  if (alone.has_code("syntax") || !alone.is_complete()) return verdict;
  if (alone.has_several_instances) {
    judge_each_instance(workspace, file, budget, verdict);
  } else if (file->is_rddl()) {
    if (alone.inspection.lacks_instance) judge_with_instance(workspace, file, budget, verdict);
  } else if (!alone.diagnostics.empty()) {
    judge_as_imported(workspace, file, budget, verdict);
  }
  return verdict;
}

}  // namespace fmdp::lsp
