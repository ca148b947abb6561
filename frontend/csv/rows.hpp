// Cuts a CSV file into rows of cells, as spreadsheets do (RFC 4180, with any delimiter).
#pragma once

#include <string>
#include <vector>

#include "frontend/common/source.hpp"

namespace fmdp::frontend::csv {

struct Row {
  std::size_t number = 0;       // From 1, as a spreadsheet counts them.
  std::vector<Location> cells;  // With their quotes, up to the last that is not empty.
  bool has_open_quote = false;  // Its last cell then runs to the end of the file.
};

class RowReader {
 public:
  // A newline as the delimiter makes each row one cell.
  RowReader(const Source& source, char delimiter) : source_(&source), delimiter_(delimiter) {}

  // Skips the rows whose cells are all empty. Null at the end; otherwise valid until the next call.
  const Row* next();
  char delimiter() const { return delimiter_; }

 private:
  Location read_cell();

  const Source* source_;
  char delimiter_;
  std::size_t at_ = 0;
  Row row_;
};

// Without its quotes or outer spaces, and with one plain space for each run of others.
std::string text_of(const Location& cell);

// Headings are equal where these are.
std::string without_case(std::string_view text);

}  // namespace fmdp::frontend::csv
