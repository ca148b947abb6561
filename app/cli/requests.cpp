#include "app/cli/requests.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <optional>
#include <system_error>

#include "app/library/json/results.hpp"
#include "app/library/wording/numbers.hpp"

namespace fmdp::cli {
namespace {

constexpr std::size_t longest_request = std::size_t{64} << 20U;

class RequestReader {
 public:
  // Without its newline. A line that is too long comes back cut, but still too long.
  std::optional<std::string> next() {
    std::string line;
    while (!unread_.empty() || refill()) {
      const std::size_t end = unread_.find('\n');
      if (line.size() <= longest_request) line += unread_.substr(0, end);
      unread_.remove_prefix(end == std::string_view::npos ? unread_.size() : end + 1);
      if (end != std::string_view::npos) return line;
    }
    if (line.empty()) return std::nullopt;
    return line;
  }

 private:
  bool refill() {
    while (!ended_) {
      const ssize_t count = read(STDIN_FILENO, block_.data(), block_.size());
      if (count > 0) {
        unread_ = {block_.data(), static_cast<std::size_t>(count)};
        return true;
      }
      if (count == 0) {
        ended_ = true;
      } else if (errno == EAGAIN) {
        pollfd request{STDIN_FILENO, POLLIN, 0};
        poll(&request, 1, -1);
      } else if (errno != EINTR) {
        const std::string cause = std::generic_category().message(errno);
        throw Error(Fault::io, "cannot-read", "cannot read standard input: " + cause);
      }
    }
    return false;
  }

  std::array<char, 1U << 16U> block_{};
  std::string_view unread_;
  bool ended_ = false;
};

std::shared_ptr<const app::Json> parse_request(const std::string& line) {
  if (line.size() <= longest_request) return app::parse_json(line);
  throw Error(Fault::input, "long-line",
              fmt::format("the line is longer than {} MB", longest_request >> 20U));
}

}  // namespace

Option always_json_option() {
  return {"--json", "", "Changes no answer: each is always JSON", [](const std::string&) {}};
}

int steps_left_in(const app::Field& request) {
  return request.has("steps_left") ? request["steps_left"].count() : 0;
}

void answer_requests(Session& session, const std::function<std::string(const app::Field&)>& answer) {
  session.console.clear_progress();
  RequestReader reader;
  std::size_t number = 0;
  std::size_t bad_lines = 0;
  std::string first_fault;
  while (const std::optional<std::string> line = reader.next()) {
    ++number;
    if (line->find_first_not_of(" \t\r") == std::string::npos) continue;
    std::string reply;
    try {
      reply = answer(app::Field(*parse_request(*line)));
    } catch (const Error& error) {
      if (error.fault() == Fault::internal) throw;
      if (bad_lines++ == 0) first_fault = fmt::format("line {}: {}", number, error.what());
      reply = app::error_line(error);
    }
    session.console.print(reply + "\n");
  }
  if (bad_lines == 0) return;
  throw Error(Fault::input, "bad-lines",
              fmt::format("{} of standard input could not be answered; {}{}", app::counted(bad_lines, "line"),
                          bad_lines > 1 ? "the first is " : "", first_fault));
}

}  // namespace fmdp::cli
