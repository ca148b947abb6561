#include "app/library/sweep/worker.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <thread>

#include "app/library/api/compile.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/data/spelling.hpp"
#include "app/library/sweep/messages.hpp"
#include "app/library/sweep/sources.hpp"
#include "frontend/csv/number.hpp"

namespace fmdp::app::sweep {
namespace {

// Where the task was made, a file could be reached by an absolute and by a relative path.
Files under_both_paths(Files files, const std::filesystem::path& folder) {
  Files aliases;
  for (const auto& [name, bytes] : files) {
    const std::filesystem::path path = name;
    const auto alias = path.is_absolute() ? path.lexically_proximate(folder) : folder / path;
    aliases.emplace(alias.lexically_normal().string(), bytes);
  }
  files.merge(aliases);
  return files;
}

Row solved_row(const SolveResult& result) {
  const Certificate bounds = result.certificate.value_or(Certificate());
  Row row{{}, bounds.lower, bounds.upper, bounds.mean, bounds.standard_error, spell(result.method)};
  // A return that is known exactly was not estimated, but belongs in the same plot as those that were.
  if (!row.mean && row.lower && bounds.test == Certificate::Test::exact) {
    // Twelve digits leave out the margin that the bound has for rounding.
    const auto rounded = frontend::csv::read_number(fmt::format("{:.11e}", *row.lower));
    row.mean =
        std::max(*row.lower, std::min(rounded ? rounded->value : *row.lower, row.upper.value_or(HUGE_VAL)));
    row.standard_error = 0;
  }
  return row;
}

class Worker {
 public:
  Worker(int lifeline, int output) : lifeline_(lifeline), output_(output) {}

  [[noreturn]] void serve(const std::string& bytes) {
    try {
      Task task = decode_task(bytes);
      const Budget limits = task.solve.budget;
      std::thread([this, limits] { watch(limits); }).detach();
      task.compile.budget = limits;
      const Model model =
          compile_with(under_both_paths(std::move(task.files), task.folder), task.paths, task.compile);
      is_compiled_ = true;
      if (limits.seconds) task.solve.budget.seconds = std::max(0.0, *limits.seconds - clock_.seconds_spent());
      end_with({solved_row(solve(model, task.solve).result())});
    } catch (...) {
      const Error error = current_error();
      const bool is_mistake = is_compiled_ && error.fault() == Fault::usage;
      end_with({{.error = without_flag(error).what()}, is_mistake ? error.diagnostics().front().code : ""});
    }
  }

 private:
  // Each phase watches its own budget. This is for one that overruns.
  [[noreturn]] void watch(const Budget& limits) {
    const ir::Budget allowance = with_slack(limits);
    pollfd request{lifeline_, POLLIN, 0};
    while (poll(&request, 1, 10) <= 0) {
      if (!is_compiled_ && allowance.expired()) end_with({{.error = "time ran out; raise --time-limit"}});
      if (limits.megabytes && allowance.bytes_left() <= 0)
        end_with({{.error = "memory ran out; raise --memory-limit"}});
    }
    _exit(static_cast<int>(Fault::interrupted));
  }

  [[noreturn]] void end_with(Answer answer) {
    const std::lock_guard only_one_answer(mutex_);
    answer.row.seconds = std::round(1000 * clock_.seconds_spent()) / 1000;
    _exit(dprintf(output_, "%s", encode_answer(answer).c_str()) < 0 ? static_cast<int>(Fault::io) : 0);
  }

  int lifeline_;
  int output_;
  ir::Budget clock_;
  std::atomic<bool> is_compiled_ = false;
  std::mutex mutex_;
};

}  // namespace

void serve_task(const std::string& task, int lifeline, int output) {
  // A terminal or a scheduler signals every process of a job. It is for the sweep to decide what that means.
  std::signal(SIGINT, SIG_IGN);
  std::signal(SIGTERM, SIG_IGN);
  Worker(lifeline, output).serve(task);
}

}  // namespace fmdp::app::sweep
