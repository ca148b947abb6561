#include "app/cli/watchdog.hpp"

#include <unistd.h>

#include "app/cli/console.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/json/results.hpp"

namespace fmdp::cli {

Error memory_limit_error(const std::string& outcome) {
  return {Fault::limit, "memory-limit", "memory ran out" + outcome + "; raise --memory-limit"};
}

Watchdog::Watchdog(const Budget& limits, bool prints_json)
    : allowance_(app::with_slack(limits)),
      megabytes_(limits.megabytes),
      prints_json_(prints_json),
      thread_([this] { watch(); }) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    dismissed_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Watchdog::warn_of_memory(std::function<void()> warn) {
  const std::lock_guard lock(mutex_);
  warn_ = std::move(warn);
}

void Watchdog::watch() {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::milliseconds(10), [this] { return dismissed_; })) {
    if (watches_time_ && allowance_.expired()) {
      end_process({Fault::limit, "time-limit", "time ran out; raise --time-limit"});
    }
    if (!megabytes_) continue;
    const double bytes_left = allowance_.bytes_left();
    if (bytes_left <= 0) end_process(memory_limit_error());
    if (warn_ && bytes_left < app::slack_bytes(*megabytes_) / 2) warn_();
  }
}

void Watchdog::end_process(const Error& error) const {
  write_fully(STDERR_FILENO, (isatty(STDERR_FILENO) != 0 ? "\n" : "") + render(error.diagnostics().front()));
  if (prints_json_) write_fully(STDOUT_FILENO, app::error_line(error) + "\n");
  _exit(static_cast<int>(Fault::limit));
}

}  // namespace fmdp::cli
