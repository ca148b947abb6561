// SIGINT and SIGTERM end the process with exit code 130: at once, unless there is a result to keep.
#pragma once

#include <atomic>

namespace fmdp::cli {

// Also turns a closed pipe and a file that grows past its ulimit into errors from `write`.
void install_signal_handlers();

// From now on a signal only sets the flag. Another, two seconds or more later, still ends the process.
void defer_signals();

// Whether the work should stop: a signal came, or `request_stop` was called.
const std::atomic<bool>& stop_flag();
void request_stop();

}  // namespace fmdp::cli
