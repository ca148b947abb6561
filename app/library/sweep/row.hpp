// What became of one setting, and its line of CSV.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "app/library/sweep/grid.hpp"

namespace fmdp::app::sweep {

// Starts the error of a row that no worker answered, which says nothing about its setting.
constexpr std::string_view lost_prefix = "lost: ";

struct Row {
  Setting setting;
  std::optional<double> lower;
  std::optional<double> upper;
  std::optional<double> mean;
  std::optional<double> standard_error;
  std::string method;
  std::optional<double> seconds;
  std::string error;

  bool has_failed() const { return !error.empty(); }
  bool is_solved() const { return !has_failed() && !method.empty(); }
  bool is_lost() const { return error.starts_with(lost_prefix); }
};

// The parameters and then the results. A parameter whose name is taken gets `_` behind.
std::vector<std::string> headings_of(const Grid& grid);

std::string header_line(const Grid& grid);
std::string row_line(const Row& row);

}  // namespace fmdp::app::sweep
