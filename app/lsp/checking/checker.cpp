#include "app/lsp/checking/checker.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/lsp/checking/diagnostics.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace fmdp::lsp {
namespace {

constexpr double glance_seconds = 0.3;

// Or what a large model has freed would count against the next check.
void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Checker::Checker(CheckLimits limits, std::function<void(nlohmann::json)> publish)
    : limits_(limits), publish_(std::move(publish)) {}

Checker::~Checker() {
  const std::lock_guard lock(mutex_);
  is_stopping_ = true;
  is_stale_ = true;
  wake_.notify_one();
}

void Checker::update(const Workspace& workspace, const std::filesystem::path& changed, Change change) {
  const std::filesystem::path key = frontend::resolved(changed);
  const std::lock_guard lock(mutex_);
  workspace_ = workspace;
  std::erase_if(subjects_, [&](const auto& entry) {
    const bool is_closed = !workspace.documents().contains(entry.first);
    if (is_closed) publish_({{"uri", entry.first}, {"diagnostics", nlohmann::json::array()}});
    return is_closed;
  });
  for (const auto& [uri, document] : workspace.documents()) {
    Subject& subject = subjects_[uri];
    const bool is_itself = document.file->key == key;
    if (is_itself) subject.recency = ++changes_;
    if (is_itself || subject.files_read.contains(key) ||
        (change == Change::came_or_went && subject.may_want_others))
      subject.need = Need::glance;
  }
  is_stale_ = true;
  wake_.notify_one();
}

std::shared_ptr<const frontend::Glossary> Checker::glossary(const std::string& uri) {
  const std::lock_guard lock(mutex_);
  const auto found = subjects_.find(uri);
  return found == subjects_.end() ? nullptr : found->second.glossary;
}

void Checker::work() {
  std::unique_lock lock(mutex_);
  while (!is_stopping_) {
    const auto next = std::ranges::max_element(
        subjects_, {}, [](const auto& entry) { return std::pair(entry.second.need, entry.second.recency); });
    if (next == subjects_.end() || next->second.need == Need::nothing) {
      wake_.wait(lock);
    } else {
      check(std::string(next->first), lock);
    }
  }
}

void Checker::check(const std::string& uri, std::unique_lock<std::mutex>& lock) {
  const Workspace workspace = workspace_;
  const Document& document = workspace.documents().at(uri);
  const bool is_glance = subjects_.at(uri).need == Need::glance;
  const ir::Budget budget(is_glance ? glance_seconds : limits_.seconds, limits_.megabytes * 0x1p20,
                          &is_stale_);
  is_stale_ = false;
  lock.unlock();

  Verdict verdict;
  nlohmann::json diagnostics;
  try {
    verdict = judge(workspace, document.file, budget);
    if (!verdict.run.is_complete()) verdict.run.diagnostics.push_back(shortfall(verdict.run, is_glance));
    diagnostics = present(workspace, *document.file, verdict.run.diagnostics);
  } catch (const std::exception& error) {
    // An interruption comes here too, and its result is dropped below.
    diagnostics =
        present(workspace, *document.file,
                {{ir::Severity::note, "internal", fmt::format("fmdp cannot check this: {}", error.what())}});
  }
  if (!is_glance || verdict.run.ran_out_of_memory) return_free_memory();

  lock.lock();
  if (is_stale_) return;
  Subject& subject = subjects_.at(uri);
  subject.need = is_glance && verdict.run.ran_out_of_time ? Need::long_look : Need::nothing;
  subject.files_read = std::move(verdict.run.inspection.files);
  subject.may_want_others = verdict.may_want_others;
  if (verdict.has_compiled)
    subject.glossary = std::make_shared<frontend::Glossary>(std::move(verdict.run.inspection.glossary));
  publish_({{"uri", uri}, {"version", document.version}, {"diagnostics", std::move(diagnostics)}});
}

ir::Diagnostic Checker::shortfall(const CompileRun& run, bool is_glance) const {
  if (is_glance && run.ran_out_of_time)
    return {ir::Severity::note, "still-checking", "this model is large, and is still being checked"};
  const std::string limit = run.ran_out_of_time ? fmt::format("--check-seconds {}", limits_.seconds)
                                                : fmt::format("--check-megabytes {}", limits_.megabytes);
  return {ir::Severity::note, "partly-checked",
          fmt::format(
              "this model is only partly checked, as it needs more than 'fmdp lsp {}' allows; 'fmdp check' "
              "checks all of it",
              limit)};
}

}  // namespace fmdp::lsp
