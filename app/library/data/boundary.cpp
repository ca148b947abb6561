#include "app/library/data/boundary.hpp"

#include <sched.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace fmdp::app {
namespace {

std::optional<Location> location_of(const ir::Origin& origin) {
  if (!origin) return std::nullopt;
  return Location{origin->file, origin->line, origin->column, origin->excerpt, origin->caret};
}

Error out_of_memory() {
  return {Fault::limit, "memory-limit", "out of memory: the machine, the cgroup or ulimit allows no more"};
}

int available_cores() {
#ifdef __linux__
  // A cluster's scheduler pins a job to fewer cores than the machine has.
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

std::vector<Diagnostic> publish(const std::vector<ir::Diagnostic>& diagnostics) {
  std::vector<Diagnostic> result;
  for (const ir::Diagnostic& each : diagnostics) {
    result.push_back(
        {static_cast<Severity>(each.severity), each.code, each.message, location_of(each.origin)});
    for (const ir::Note& note : each.notes) {
      result.back().notes.push_back({note.message, location_of(note.origin)});
    }
  }
  return result;
}

void rethrow_published() {
  try {
    throw;
  } catch (const ir::Error& error) {
    throw Error(static_cast<Fault>(error.fault()), publish(error.diagnostics()));
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw out_of_memory();
  } catch (const std::length_error&) {
    throw out_of_memory();
  } catch (const std::runtime_error& error) {
    // How std::thread and TBB fail where ulimit leaves no room for a thread's stack.
    if (std::string_view(error.what()).ends_with(std::generic_category().message(EAGAIN)))
      throw out_of_memory();
    throw;
  }
}

Error current_error() {
  const std::string apology = "this is a bug in fmdp, please report it";
  try {
    rethrow_published();
  } catch (const Error& error) {
    return error;
  } catch (const std::exception& error) {
    return {Fault::internal, "internal", apology + ": " + error.what()};
  } catch (...) {
    return {Fault::internal, "internal", apology};
  }
}

void require_option(bool condition, const std::string& message) {
  if (!condition) throw Error(Fault::usage, "bad-option", message);
}

ir::Budget start_budget(const Budget& budget) {
  require_option(budget.seconds.value_or(0) >= 0, "the time limit must not be negative");
  require_option(budget.megabytes.value_or(1) > 0, "the memory limit must be positive");
  return ir::Budget(budget.seconds.value_or(ir::Budget::unlimited), budget.megabytes.value_or(0) * 0x1p20,
                    budget.cancel);
}

double slack_bytes(double megabytes) { return (0.1 * megabytes + 8) * 0x1p20; }

ir::Budget with_slack(const Budget& limits) {
  const double megabytes = limits.megabytes.value_or(0);
  return ir::Budget(limits.seconds ? 1.04 * *limits.seconds + 0.7 : ir::Budget::unlimited,
                    megabytes * 0x1p20 + slack_bytes(megabytes));
}

int thread_count(int threads) {
  constexpr int most_threads = 256;
  require_option(threads >= 0, "the number of threads must not be negative");
  return std::clamp(threads == 0 ? available_cores() : threads, 1, most_threads);
}

}  // namespace fmdp::app
