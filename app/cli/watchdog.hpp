// The last line of defence for --time-limit and --memory-limit. Each phase watches its own budget, but a call
// into another library cannot; where one overruns, this thread ends the process with exit code 4.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "fmdp/budget.hpp"
#include "ir/budget.hpp"

namespace fmdp::cli {

class Watchdog {
 public:
  Watchdog(const Budget& limits, bool prints_json);
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog();

  // Lateness is better than losing a result.
  void ignore_time() { watches_time_ = false; }

 private:
  void watch();
  [[noreturn]] void end_process(const char* code, const char* message) const;

  ir::Budget allowance_;
  bool watches_memory_;
  bool prints_json_;
  std::atomic<bool> watches_time_ = true;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool dismissed_ = false;
  std::thread thread_;
};

}  // namespace fmdp::cli
