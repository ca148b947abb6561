// Errors and budgets, as they cross between the public API and the layers below it.
#pragma once

#include <string>
#include <vector>

#include "fmdp/budget.hpp"
#include "fmdp/error.hpp"
#include "ir/budget.hpp"
#include "ir/error.hpp"

namespace fmdp::app {

std::vector<Diagnostic> publish(const std::vector<ir::Diagnostic>& diagnostics);

// Rethrows the exception in flight: as fmdp::Error if it is a failure of the inner layers or a lack of
// memory, and otherwise as it is, since it may come from the caller's own callback.
[[noreturn]] void rethrow_published();

// The exception in flight as an error of the whole program, where anything unexpected is our bug.
Error current_error();

template <typename Work>
decltype(auto) guarded(Work&& work) {
  try {
    return work();
  } catch (...) {
    rethrow_published();
  }
}

// Throws Fault::usage with the message unless the condition holds.
void require_option(bool condition, const std::string& message);

ir::Budget start_budget(const Budget& budget);

// For what ends a process that overruns: enough slack for a phase to notice first, and give its better
// message.
double slack_bytes(double megabytes);
ir::Budget with_slack(const Budget& limits);

// What `threads` in the public options stands for.
int thread_count(int threads);

}  // namespace fmdp::app
