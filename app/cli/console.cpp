#include "app/cli/console.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "ir/error.hpp"

namespace fmdp::cli {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_capable_terminal(int descriptor) { return isatty(descriptor) != 0 && environment("TERM") != "dumb"; }
bool takes_colour(int descriptor) {
  return is_capable_terminal(descriptor) && environment("NO_COLOR").empty();
}

// A line that wraps could not be replaced.
std::string fit_to_terminal(std::string line) {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  std::size_t end = known ? size.ws_col - 1 : 79;
  if (line.size() <= end) return line;
  while (end > 0 && (static_cast<unsigned char>(line[end]) & 0xc0U) == 0x80) --end;
  return line.substr(0, end);
}

}  // namespace

bool write_fully(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd request{descriptor, POLLOUT, 0};
      poll(&request, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

Console::Console()
    : shows_progress_(is_capable_terminal(STDERR_FILENO)),
      colours_results_(takes_colour(STDOUT_FILENO)),
      colours_diagnostics_(takes_colour(STDERR_FILENO)) {}

void Console::print(std::string_view text) {
  clear_progress();
  has_printed_ = true;
  if (write_fully(STDOUT_FILENO, text)) return;
  const std::string cause = std::generic_category().message(errno);
  throw Error(Fault::io, "cannot-write", "cannot write to standard output: " + cause);
}

void Console::print(const app::Summary& summary) { print(app::plain_text(summary, colours_results_)); }

void Console::report(const std::vector<Diagnostic>& diagnostics) {
  clear_progress();
  for (const Diagnostic& each : diagnostics) write_fully(STDERR_FILENO, render(each, colours_diagnostics_));
}

void Console::warn(std::string code, std::string message) {
  report({{Severity::warning, std::move(code), std::move(message)}});
}

void Console::progress(const std::string& line) {
  if (!shows_progress_) return;
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  const std::string text = fmt::format("[{:.1f} s] {}", spent.count(), ir::printable(line));
  write_fully(STDERR_FILENO, "\r" + fit_to_terminal(text) + "\033[K");
  progress_is_visible_ = true;
}

void Console::clear_progress() {
  if (progress_is_visible_) write_fully(STDERR_FILENO, "\r\033[K");
  progress_is_visible_ = false;
}

}  // namespace fmdp::cli
