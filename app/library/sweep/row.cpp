#include "app/library/sweep/row.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "app/library/sweep/values.hpp"

namespace fmdp::app::sweep {
namespace {

constexpr std::array result_headings{"lower", "upper", "mean", "stderr", "method", "seconds", "error"};

// With all its digits, since a rounded bound may be none. Adding 0 takes the sign off a zero.
std::string number_cell(std::optional<double> number) {
  return number ? fmt::format("{}", *number + 0.0) : "";
}

}  // namespace

std::vector<std::string> headings_of(const Grid& grid) {
  std::set<std::string> taken(result_headings.begin(), result_headings.end());
  for (const Axis& axis : grid.axes()) taken.insert(axis.name);
  std::vector<std::string> headings;
  for (const Axis& axis : grid.axes()) {
    std::string& heading = headings.emplace_back(axis.name);
    if (std::ranges::count(result_headings, heading) == 0) continue;
    while (!taken.insert(heading).second) heading += '_';
  }
  headings.insert(headings.end(), result_headings.begin(), result_headings.end());
  return headings;
}

std::string header_line(const Grid& grid) {
  std::vector<std::string> cells = headings_of(grid);
  for (std::string& cell : cells) cell = words_cell(cell);
  return fmt::format("{}\n", fmt::join(cells, ","));
}

std::string row_line(const Row& row) {
  std::string line;
  for (const std::string& value : row.setting) line += value_cell(value) + ",";
  return line + fmt::format("{},{},{},{},{},{},{}\n", number_cell(row.lower), number_cell(row.upper),
                            number_cell(row.mean), number_cell(row.standard_error), words_cell(row.method),
                            number_cell(row.seconds), words_cell(row.error));
}

}  // namespace fmdp::app::sweep
