#include "app/cli/row_processes.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "app/library/sweep/worker.hpp"
#include "fmdp/error.hpp"

namespace fmdp::cli {
namespace {

Error cannot_start(int number) {
  return {Fault::limit, "cannot-start",
          "cannot start a process for a row: " + std::generic_category().message(number) + "; lower --jobs"};
}

}  // namespace

RowProcesses::RowProcesses() {
  // Whoever started us may have asked for children to vanish without a status.
  std::signal(SIGCHLD, SIG_DFL);
#ifdef __GLIBC__
  // What the trial compilation has freed would count against each child's memory.
  malloc_trim(0);
#endif
}

RowProcesses::~RowProcesses() {
  for (const Child& child : children_) kill(child.id, SIGKILL);
  for (const Child& child : children_) reap(child);
}

void RowProcesses::start(std::size_t index, const std::string& task) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) throw cannot_start(errno);
  const auto [ours, theirs] = ends;
  highest_descriptor_ = std::max({highest_descriptor_, ours, theirs});
  children_.reserve(children_.size() + 1);
  const pid_t id = fork();
  if (id == 0) {
    // It must hold no lifeline open, nor the results file and its lock.
    close(ours);
    for (int descriptor = STDERR_FILENO + 1; descriptor <= highest_descriptor_; ++descriptor) {
      if (descriptor != theirs) close(descriptor);
    }
    app::sweep::serve_task(task, theirs, theirs);
  }
  const int failure = errno;
  close(theirs);
  if (id < 0) {
    close(ours);
    throw cannot_start(failure);
  }
  children_.push_back({id, ours, {index}});
}

std::vector<RowProcesses::Ended> RowProcesses::wait() {
  constexpr int moment_milliseconds = 200;
  std::vector<pollfd> requests;
  requests.reserve(children_.size());
  for (const Child& child : children_) requests.push_back({child.socket, POLLIN, 0});
  std::vector<Ended> ended;
  if (poll(requests.data(), requests.size(), moment_milliseconds) <= 0) return ended;
  for (std::size_t i = children_.size(); i-- > 0;) {
    if (requests[i].revents == 0) continue;
    Child& child = children_[i];
    std::array<char, 4096> block{};
    const ssize_t count = read(child.socket, block.data(), block.size());
    if (count > 0) child.result.output.append(block.data(), count);
    if (count > 0 || (count < 0 && errno == EINTR)) continue;
    child.result.status = reap(child);
    ended.push_back(std::move(child.result));
    children_.erase(children_.begin() + static_cast<std::ptrdiff_t>(i));
  }
  return ended;
}

int RowProcesses::reap(const Child& child) {
  close(child.socket);
  int status = 0;
  while (waitpid(child.id, &status, 0) < 0 && errno == EINTR) continue;
  return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace fmdp::cli
