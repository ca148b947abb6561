// What one run of the command shares among its phases: the console, the limits and the common options.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "app/cli/command.hpp"
#include "app/cli/console.hpp"
#include "app/cli/watchdog.hpp"
#include "fmdp/policy.hpp"

namespace fmdp::cli {

class Session {
 public:
  Console console;
  bool json = false;
  std::uint64_t seed = 0;
  int threads = 0;

  Option json_option();
  std::vector<Option> limit_options();     // --time-limit and --memory-limit
  std::vector<Option> sampling_options();  // --seed and --threads

  void start_watchdog();
  void stop_watchdog() { watchdog_.reset(); }

  const Budget& limits() const { return limits_; }  // As they were given.
  // What is left of the limits, which count from the start of the process.
  Budget budget() const;

  // Call before work that keeps a partial result. From then on a signal or the time limit only shows in the
  // budget, and no longer ends the process.
  void protect_result();
  // From now on, memory that passes --memory-limit cancels the budget before the watchdog ends the process.
  void stop_before_memory_runs_out();
  bool ran_out_of_memory() const { return ran_out_of_memory_; }
  // Throws Fault::interrupted with the message if a signal came.
  static void fail_if_interrupted(const std::string& message);

  Policy load(const std::string& path);
  // To the file, whole or not at all; or to standard output if `path` is empty.
  void deliver(const std::string& text, const std::string& path);

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Budget limits_;
  std::atomic<bool> ran_out_of_memory_ = false;
  std::optional<Watchdog> watchdog_;
};

}  // namespace fmdp::cli
