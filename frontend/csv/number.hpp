// Numbers as spreadsheets write them: 1234.5, 1.234,5, 1 234,5, 1,5E+03, (5), 15% or $2.50.
#pragma once

#include <optional>
#include <string_view>

namespace fmdp::frontend::csv {

struct Number {
  double value = 0;
  // What it shows the point and the comma to be for; 0 where it does not.
  char decimal_mark = 0;
  char group_mark = 0;
  // The mark in a number such as 1,250. `value` takes it for a decimal mark, and `grouped` for thousands.
  char doubtful_mark = 0;
  double grouped = 0;
};

std::optional<Number> read_number(std::string_view text);

// What some numbers show of how the point and the comma are used.
class Marks {
 public:
  void observe(const Number& number);
  bool is_silent() const { return seen_ == 0; }
  // Nothing unless they show one use of its doubtful mark, and no sign of the other.
  std::optional<double> settle(const Number& number) const;

 private:
  enum Use : unsigned { decimal_point = 1, decimal_comma = 2, grouping_point = 4, grouping_comma = 8 };
  unsigned seen_ = 0;
};

}  // namespace fmdp::frontend::csv
