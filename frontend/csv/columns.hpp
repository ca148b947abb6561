// Some columns of a CSV file, found by their headings. The headings also show the delimiter, and which of the
// first rows are only a title.
#pragma once

#include <string>
#include <vector>

#include "frontend/common/compilation.hpp"
#include "frontend/csv/number.hpp"
#include "frontend/csv/rows.hpp"

namespace fmdp::frontend::csv {

// All failures are an ir::Error that names the file, and the row and column where it has them.
class Columns {
 public:
  // The file has at least one row below its header.
  Columns(Compilation& compilation, const Source& source, std::vector<std::string> headings);

  std::size_t rows() const { return row_numbers_.size(); }
  std::size_t size() const { return headings_.size(); }
  const std::string& heading(std::size_t column) const { return headings_[column]; }
  std::size_t row_number(std::size_t row) const { return row_numbers_[row]; }
  Location place(std::size_t row, std::size_t column) const { return cells_[row * size() + column]; }

  // None of these takes an empty cell.
  std::string text(std::size_t row, std::size_t column) const;
  double number(std::size_t row, std::size_t column) const;
  bool truth(std::size_t row, std::size_t column) const;

  [[noreturn]] void fail(std::size_t row, std::size_t column, const char* code, const std::string& problem,
                         std::vector<ir::Note> notes = {}) const;
  // For a fault of the table as a whole. `problem` follows the file's name.
  [[noreturn]] void fail_whole(const char* code, const std::string& problem) const;

 private:
  struct Header;

  Header find_header() const;
  std::size_t position_of(const std::string& heading, const Row& header) const;
  void add_row(const Row& row, const Row& header, const std::vector<std::size_t>& positions);

  const Source* source_;
  std::vector<std::string> headings_;
  Location header_;
  std::vector<std::size_t> row_numbers_;
  std::vector<Location> cells_;
  std::vector<Marks> marks_;  // By column.
  Marks file_marks_;
  // A comma, or none: the point is then a decimal mark unless shown otherwise.
  bool has_plain_delimiter_ = true;
};

}  // namespace fmdp::frontend::csv
