#include "solver/core/parallel.hpp"

#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace fmdp::solver {

std::size_t worker_count(int threads) {
  return threads <= 1 ? 1 : std::min(threads, tbb::info::default_concurrency());
}

namespace {

struct SharedLoop {
  std::size_t count;
  const std::function<void(std::size_t, std::size_t)>& task;
  std::atomic<std::size_t> next_item{0};
  std::mutex mutex;
  std::size_t failed_item = SIZE_MAX;
  std::exception_ptr failure;

  void work(std::size_t worker) {
    for (std::size_t item = next_item++; item < count; item = next_item++) {
      try {
        task(item, worker);
      } catch (...) {
        next_item = count;
        const std::lock_guard lock(mutex);
        if (item < failed_item) failure = std::current_exception();
        failed_item = std::min(failed_item, item);
      }
    }
  }
};

#ifdef FMDP_PLAIN_THREADS
// ThreadSanitizer cannot see how the packaged oneTBB hands work over, so its build runs the same loop on
// plain threads.
void run_workers(SharedLoop& loop, std::size_t workers) {
  std::vector<std::jthread> others;
  for (std::size_t worker = 1; worker < workers; ++worker)
    others.emplace_back([&loop, worker] { loop.work(worker); });
  loop.work(0);
}
#else
void run_workers(SharedLoop& loop, std::size_t workers) {
  tbb::task_arena(static_cast<int>(workers)).execute([&] {
    tbb::task_group group;
    for (std::size_t worker = 1; worker < workers; ++worker)
      group.run([&loop, worker] { loop.work(worker); });
    loop.work(0);
    group.wait();
  });
}
#endif

}  // namespace

void parallel_for(int threads, std::size_t count, const std::function<void(std::size_t, std::size_t)>& task) {
  const std::size_t workers = std::min(worker_count(threads), count);
  SharedLoop loop{count, task};
  if (workers <= 1) {
    loop.work(0);
  } else {
    run_workers(loop, workers);
  }
  if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace fmdp::solver
