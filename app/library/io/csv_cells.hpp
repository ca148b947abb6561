// Text in the CSV files that we write.
#pragma once

#include <string>

namespace fmdp::app {

// On one line, and quoted where it must be. A spreadsheet runs what starts like a formula, and turns 007 or
// 1-2 into a number or a date, so those get an apostrophe in front.
std::string text_cell(const std::string& text);

// Takes that apostrophe off the text of a cell.
std::string without_apostrophe(const std::string& text);

}  // namespace fmdp::app
