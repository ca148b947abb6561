#include "app/cli/session.hpp"

#include <algorithm>
#include <ostream>

#include "app/cli/options.hpp"
#include "app/cli/signals.hpp"
#include "app/library/io/files.hpp"

namespace fmdp::cli {

Option Session::json_option() { return flag_option("--json", "Print the result as one line of JSON", json); }

std::vector<Option> Session::limit_options() {
  static constexpr double tiny = std::numeric_limits<double>::min();
  return {{"--time-limit", "SECONDS", "Stop after this long, counted from the start",
           [this](const std::string& text) {
             limits_.seconds = parse_number(text, "--time-limit", "a positive number of seconds", tiny);
           }},
          {"--memory-limit", "MB", "Take no more memory than this (default: what is available)",
           [this](const std::string& text) {
             limits_.megabytes = parse_number(text, "--memory-limit", "a positive number of megabytes", tiny);
           }}};
}

std::vector<Option> Session::sampling_options() {
  return {count_option("--seed", "The same seed gives the same result (default: 0)", seed, 0),
          count_option("--threads", "How many threads to use (default: one per core)", threads, 1, 4096)};
}

void Session::start_watchdog() {
  if (limits_.seconds || limits_.megabytes) watchdog_.emplace(budget(), json);
}

Budget Session::budget() const {
  Budget left{limits_.seconds, limits_.megabytes, &stop_flag()};
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  if (left.seconds) left.seconds = std::max(0.0, *left.seconds - spent.count());
  return left;
}

void Session::protect_result() {
  defer_signals();
  if (watchdog_) watchdog_->ignore_time();
}

void Session::stop_before_memory_runs_out() {
  if (!watchdog_) return;
  watchdog_->warn_of_memory([this] {
    ran_out_of_memory_ = true;
    request_stop();
  });
}

void Session::fail_if_interrupted(const std::string& message) {
  if (stop_flag()) throw Error(Fault::interrupted, {{Severity::note, "interrupted", message}});
}

Policy Session::load(const std::string& path) {
  console.progress("reading " + path);
  return load_policy(path, budget());
}

void Session::deliver(const std::string& text, const std::string& path) {
  stop_watchdog();
  if (path.empty() || path == standard_output) return console.print(text);
  protect_result();
  app::write_file(path, [&](std::ostream& out) { out << text; });
}

}  // namespace fmdp::cli
