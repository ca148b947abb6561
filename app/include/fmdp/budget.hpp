// What one call may spend, and how to stop it from another thread or a signal handler.
#pragma once

#include <atomic>
#include <optional>

namespace fmdp {

struct Budget {
  std::optional<double> seconds;  // From the start of the call.
  // For the whole process, in units of 2^20 bytes. Unset, it is what the machine, cgroup and ulimit allow.
  std::optional<double> megabytes;
  const std::atomic<bool>* cancel = nullptr;  // Set it to stop the call.
};

}  // namespace fmdp
