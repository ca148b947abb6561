// A sweep's books: which settings are left, the task for each, and their rows. The command and Python differ
// only in how they get a task to `serve_task` and its output back.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/library/sweep/results_file.hpp"
#include "app/library/sweep/sources.hpp"
#include "ir/budget.hpp"

namespace fmdp::app::sweep {

class Sweep {
 public:
  // Throws for what would spoil every row, and for a results file that it must not add to.
  explicit Sweep(Study study);
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;

  const Grid& grid() const { return grid_; }
  const std::vector<Diagnostic>& warnings() const { return sources_.warnings(); }
  int jobs() const { return study_.jobs; }
  // The settings that had no row at the start, and the rows so far, both by their index in the grid.
  const std::vector<std::size_t>& pending() const { return pending_; }
  const std::map<std::size_t, Row>& rows() const { return rows_; }
  std::size_t failures() const { return failures_; }
  std::size_t other_rows() const { return other_rows_; }  // Those of the file that are not in the grid.
  std::string progress_line() const;

  std::string task(std::size_t index) const;
  // Records what the task's process wrote. `status` is its exit code, or minus the signal that ended it.
  // Throws Fault::usage where the answer shows that no setting can be solved with these options.
  const Row& finish(std::size_t index, const std::string& output, int status);
  // Records that no answer came. The next run tries such a row again.
  void give_up(std::size_t index, const std::string& reason);

  // Lets another sweep have the file.
  void close() { file_.reset(); }

 private:
  void resume();
  void share_machine();
  const Row& record(std::size_t index, Row row);

  Study study_;
  Grid grid_;
  Sources sources_;
  std::string folder_;
  std::optional<ResultsFile> file_;
  std::vector<std::size_t> pending_;
  std::map<std::size_t, Row> rows_;
  std::size_t failures_ = 0;
  std::size_t other_rows_ = 0;
  ir::Budget clock_;
};

}  // namespace fmdp::app::sweep
