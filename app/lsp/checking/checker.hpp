// Checks the open documents on a thread of its own, and publishes their diagnostics.
//
// Each first gets a glance, which is enough for most. A model that needs longer shows what was found so far,
// and waits until no other document wants a glance. Any change interrupts the check in hand, so a result is
// always about the latest text.
#pragma once

#include <atomic>
#include <condition_variable>

#include "app/lsp/checking/deep_thread.hpp"
#include "app/lsp/checking/limits.hpp"
#include "app/lsp/checking/verdict.hpp"

namespace fmdp::lsp {

class Checker {
 public:
  // `publish` gets the parameters of textDocument/publishDiagnostics, on either thread.
  Checker(CheckLimits limits, std::function<void(nlohmann::json)> publish);
  ~Checker();

  // A file that comes or goes may matter even to documents that have not read it.
  enum class Change { edited, came_or_went };
  void update(const Workspace& workspace, const std::filesystem::path& changed, Change change);

  // Of the document's last compilation that succeeded. Null if none has.
  std::shared_ptr<const frontend::Glossary> glossary(const std::string& uri);

 private:
  enum class Need { nothing, long_look, glance };

  struct Subject {
    Need need = Need::glance;
    std::size_t recency = 0;
    std::set<std::filesystem::path> files_read;
    bool may_want_others = false;
    std::shared_ptr<const frontend::Glossary> glossary;
  };

  void work();
  void check(const std::string& uri, std::unique_lock<std::mutex>& lock);
  ir::Diagnostic shortfall(const CompileRun& run, bool is_glance) const;

  const CheckLimits limits_;
  const std::function<void(nlohmann::json)> publish_;
  std::atomic<bool> is_stale_ = false;  // Interrupts the check in hand. It is set only under the mutex.
  std::mutex mutex_;
  std::condition_variable wake_;
  Workspace workspace_;
  std::map<std::string, Subject> subjects_;  // By URI.
  std::size_t changes_ = 0;
  bool is_stopping_ = false;
  DeepThread thread_{[this] { work(); }};
};

}  // namespace fmdp::lsp
