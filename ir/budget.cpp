#include "ir/budget.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __APPLE__
#include <libproc.h>
#endif

#include <algorithm>
#include <fstream>
#include <string>

#include "ir/error.hpp"

namespace fmdp::ir {
namespace {

constexpr double megabyte = 1024.0 * 1024.0;

double byte_limit_in(const std::string& path) {
  double bytes = 0;
  return std::ifstream(path) >> bytes ? bytes : Budget::unlimited;
}

// The tightest limit on the way from the process's cgroup up to the root, in either cgroup version.
double cgroup_limit() {
  double limit = byte_limit_in("/sys/fs/cgroup/memory.max");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    std::string group = line.substr(line.rfind(':') + 1);
    for (std::size_t end = group.size(); end != std::string::npos; end = group.rfind('/')) {
      group.resize(end);
      limit = std::min(limit,
                       byte_limit_in(unified ? "/sys/fs/cgroup" + group + "/memory.max"
                                             : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes"));
    }
  }
  return limit;
}

double resource_limit(int resource) {
  rlimit limit{};
  const bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return limited ? static_cast<double>(limit.rlim_cur) : Budget::unlimited;
}

double page_bytes() { return static_cast<double>(sysconf(_SC_PAGESIZE)); }

struct BytesInUse {
  double mapped = 0;
  double resident = 0;
};

BytesInUse bytes_in_use() {
#ifdef __APPLE__
  proc_taskinfo task{};
  proc_pidinfo(getpid(), PROC_PIDTASKINFO, 0, &task, sizeof task);
  return {static_cast<double>(task.pti_virtual_size), static_cast<double>(task.pti_resident_size)};
#else
  double mapped_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return {mapped_pages * page_bytes(), resident_pages * page_bytes()};
#endif
}

}  // namespace

Budget::Budget(double seconds, double memory_bytes, const std::atomic<bool>* interrupt)
    : start_(std::chrono::steady_clock::now()),
      seconds_(seconds),
      memory_bytes_(memory_bytes),
      interrupt_(interrupt) {}

Budget Budget::at_most(double seconds) const {
  return Budget(std::min(seconds_left(), seconds), memory_bytes_, interrupt_);
}

double Budget::seconds_spent() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

double Budget::seconds_left() const {
  if (interrupted()) return 0;
  return seconds_ == unlimited ? unlimited : std::max(0.0, seconds_ - seconds_spent());
}

void Budget::check(std::string_view activity) const {
  if (interrupted())
    throw Error(Fault::interrupted, "interrupted", fmt::format("interrupted while {}", activity));
  if (expired()) {
    throw Error(Fault::limit, "time-limit",
                fmt::format("time ran out while {}; raise --time-limit", activity));
  }
}

double Budget::bytes_left() const {
  // A margin, since the kernel kills a process that reaches these.
  static const double machine = 0.85 * std::min(cgroup_limit(), page_bytes() * sysconf(_SC_PHYS_PAGES));
  const auto [mapped, resident] = bytes_in_use();
  const double allowed = memory_bytes_ > 0 ? memory_bytes_ : machine;
  const double address_space = 0.95 * std::min(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
  return std::max(0.0, std::min(allowed - resident, address_space - mapped));
}

void Budget::require_memory(double bytes, std::string_view purpose) const {
  if (bytes < megabyte) return;  // Not worth the system call.
  const double left = bytes_left();
  if (bytes <= left) return;
  throw Error(
      Fault::limit, "memory-limit",
      fmt::format(
          "not enough memory for {}: {:.4g} MB more are needed and {:.0f} MB are left; raise --memory-limit",
          purpose, bytes / megabyte, left / megabyte));
}

}  // namespace fmdp::ir
