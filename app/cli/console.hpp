// Results go to standard output; progress and diagnostics go to standard error.
#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "app/library/wording/summary.hpp"
#include "fmdp/error.hpp"

namespace fmdp::cli {

class Console {
 public:
  Console();

  // Unbuffered. Throws Fault::io where the disk is full or the pipe is closed.
  void print(std::string_view text);
  void print(const app::Summary& summary);
  bool has_printed() const { return has_printed_; }

  void report(const std::vector<Diagnostic>& diagnostics);
  void warn(std::string code, std::string message);

  // One line that the next replaces. Only a terminal shows it.
  void progress(const std::string& line);
  void clear_progress();

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool shows_progress_;
  bool colours_results_;
  bool colours_diagnostics_;
  bool progress_is_visible_ = false;
  bool has_printed_ = false;
};

// Whether all of it was written; otherwise errno says why not.
bool write_fully(int descriptor, std::string_view text);

}  // namespace fmdp::cli
