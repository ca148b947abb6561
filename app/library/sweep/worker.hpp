// Each row has a process to itself: a memory limit is about a whole process, and a crash then costs one row.
#pragma once

#include <string>

namespace fmdp::app::sweep {

// Solves the task, writes the answer to `output`, and ends the process. It also ends as soon as the other
// end of `lifeline` is closed, so it never outlives whoever started it. Both are file descriptors.
[[noreturn]] void serve_task(const std::string& task, int lifeline, int output);

}  // namespace fmdp::app::sweep
