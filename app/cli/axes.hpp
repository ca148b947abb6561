// The text of --over.
#pragma once

#include <string>

#include "app/library/sweep/grid.hpp"

namespace fmdp::cli {

// NAME=ITEM,ITEM,... An item is a value, FIRST..LAST, FIRST..LAST:STEP, or any text in double quotes.
// Throws Fault::usage.
app::sweep::Axis parse_axis(const std::string& text);

}  // namespace fmdp::cli
