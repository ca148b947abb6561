// The solver's one use of oneTBB.
#pragma once

#include <cstddef>
#include <functional>

namespace fmdp::solver {

// How many workers `threads` gives on this machine.
std::size_t worker_count(int threads);

// Calls `task(item, worker)` for each item below `count`. No two running tasks share a worker number, so it
// can index scratch space. If tasks throw, the exception of the lowest item is rethrown.
void parallel_for(int threads, std::size_t count, const std::function<void(std::size_t, std::size_t)>& task);

}  // namespace fmdp::solver
