// The CSV file of a sweep, which is also all that it needs to resume.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "app/library/sweep/locked_file.hpp"
#include "app/library/sweep/table.hpp"

namespace fmdp::app::sweep {

class ResultsFile {
 public:
  // Reads the rows that are there, and changes nothing yet. The grid must outlive it.
  ResultsFile(const std::string& path, const Grid& grid);

  bool is_stream() const { return file_.is_stream(); }
  const std::vector<Row>& rows() const { return table_.rows; }

  // Takes out the rows that will be solved again, and puts the file in the form that `add` continues.
  void prepare(const std::function<bool(const Row&)>& is_superseded);
  void add(const Row& row);

 private:
  void write_table();
  void restore_rows();

  const Grid& grid_;
  LockedFile file_;
  Table table_;
};

}  // namespace fmdp::app::sweep
