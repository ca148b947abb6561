#include "app/cli/watchdog.hpp"

#include <unistd.h>

#include "app/cli/console.hpp"
#include "app/library/json/results.hpp"

namespace fmdp::cli {
namespace {

// Enough slack for a phase to notice first, and give its better message.
ir::Budget with_slack(const Budget& limits) {
  return ir::Budget(limits.seconds ? 1.04 * *limits.seconds + 0.7 : ir::Budget::unlimited,
                    (1.1 * limits.megabytes.value_or(0) + 8) * 0x1p20);
}

}  // namespace

Watchdog::Watchdog(const Budget& limits, bool prints_json)
    : allowance_(with_slack(limits)),
      watches_memory_(limits.megabytes.has_value()),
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

void Watchdog::watch() {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::milliseconds(20), [this] { return dismissed_; })) {
    if (watches_time_ && allowance_.expired()) end_process("time-limit", "time ran out; raise --time-limit");
    if (watches_memory_ && allowance_.bytes_left() <= 0) {
      end_process("memory-limit", "memory ran out; raise --memory-limit");
    }
  }
}

void Watchdog::end_process(const char* code, const char* message) const {
  const Error error(Fault::limit, code, message);
  write_fully(STDERR_FILENO, (isatty(STDERR_FILENO) != 0 ? "\n" : "") + render(error.diagnostics().front()));
  if (prints_json_) write_fully(STDOUT_FILENO, app::error_line(error) + "\n");
  _exit(static_cast<int>(Fault::limit));
}

}  // namespace fmdp::cli
