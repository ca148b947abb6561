// The text of a results file: as a sweep wrote it, as a kill left it, or as a spreadsheet saved it again.
#pragma once

#include <string>
#include <vector>

#include "app/library/sweep/row.hpp"

namespace fmdp::app::sweep {

struct Table {
  std::string title;  // Any lines that somebody has put above the header.
  std::vector<Row> rows;
};

// Leaves out a last line that was cut short. Throws Fault::input unless the columns are those of the grid,
// in any order.
Table read_table(const std::string& path, const std::string& bytes, const Grid& grid);

std::string table_text(const Table& table, const Grid& grid);

}  // namespace fmdp::app::sweep
