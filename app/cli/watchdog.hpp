// The last line of defence for --time-limit and --memory-limit. Each phase watches its own budget, but a call
// into another library cannot; where one overruns, this thread ends the process with exit code 4.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "fmdp/budget.hpp"
#include "fmdp/error.hpp"
#include "ir/budget.hpp"

namespace fmdp::cli {

// `outcome` says what was kept, if anything.
Error memory_limit_error(const std::string& outcome = "");

class Watchdog {
 public:
  Watchdog(const Budget& limits, bool prints_json);
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog();

  // Lateness is better than losing a result.
  void ignore_time() { watches_time_ = false; }
  // Called on the watchdog's thread, once the process has used half of the slack beyond its memory limit.
  void warn_of_memory(std::function<void()> warn);

 private:
  void watch();
  [[noreturn]] void end_process(const Error& error) const;

  ir::Budget allowance_;
  std::optional<double> megabytes_;
  bool prints_json_;
  std::atomic<bool> watches_time_ = true;
  std::mutex mutex_;
  std::function<void()> warn_;
  std::condition_variable wake_;
  bool dismissed_ = false;
  std::thread thread_;
};

}  // namespace fmdp::cli
