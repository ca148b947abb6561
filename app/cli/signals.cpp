#include "app/cli/signals.hpp"

#include <unistd.h>

#include <csignal>
#include <ctime>

#include "fmdp/error.hpp"

namespace fmdp::cli {
namespace {

std::atomic<bool> signals_are_deferred;
std::atomic<bool> should_stop;
std::atomic<long long> first_signal_milliseconds;

void on_signal(int /*number*/) {
  // Tools such as `timeout` send one signal twice, to the process and to its group.
  constexpr long long patience_milliseconds = 2000;
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const long long now = time.tv_sec * 1000LL + time.tv_nsec / 1000000;
  long long first = 0;
  const bool is_first = first_signal_milliseconds.compare_exchange_strong(first, now);
  if (!signals_are_deferred || (!is_first && now - first >= patience_milliseconds)) {
    _exit(static_cast<int>(Fault::interrupted));
  }
  should_stop = true;
}

}  // namespace

void install_signal_handlers() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void defer_signals() { signals_are_deferred = true; }

const std::atomic<bool>& stop_flag() { return should_stop; }

void request_stop() { should_stop = true; }

}  // namespace fmdp::cli
