// The child processes that solve a sweep's rows. None outlives this object, or the command if it is killed.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace fmdp::cli {

class RowProcesses {
 public:
  struct Ended {
    std::size_t index = 0;
    std::string output;
    int status = 0;  // The exit code, or minus the signal.
  };

  RowProcesses();
  RowProcesses(const RowProcesses&) = delete;
  RowProcesses& operator=(const RowProcesses&) = delete;
  ~RowProcesses();

  std::size_t size() const { return children_.size(); }

  // It forks, so the command must have no other thread.
  void start(std::size_t index, const std::string& task);
  // Those that end within a moment.
  std::vector<Ended> wait();

 private:
  struct Child {
    pid_t id;
    int socket;  // Brings the answer, and is the child's lifeline.
    Ended result;
  };

  static int reap(const Child& child);

  std::vector<Child> children_;
  int highest_descriptor_ = 255;
};

}  // namespace fmdp::cli
