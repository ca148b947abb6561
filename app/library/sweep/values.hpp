// A parameter's value is the text that -D would take. It must be known again in a file that a spreadsheet
// has saved.
#pragma once

#include <string>

namespace fmdp::app::sweep {

// Any text as a cell in UTF-8, which stays text.
std::string words_cell(const std::string& text);
// The same, but a number stays a number.
std::string value_cell(const std::string& value);

// Equal for the spellings of one value, such as 4 and 4.0, or true and TRUE.
std::string value_key(const std::string& value);

}  // namespace fmdp::app::sweep
