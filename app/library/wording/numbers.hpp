// Numbers and counts, as people read them.
#pragma once

#include <cstddef>
#include <string>

namespace fmdp::app {

// Six significant digits.
std::string figure(double number);
// The same, rounded so that a bound stays a bound.
std::string figure_down(double number);
std::string figure_up(double number);

std::string standard_error_text(double error);             // To follow a mean.
std::string duration_text(double seconds);                 // "12 ms" or "3.4 s".
std::string counted(std::size_t count, const char* noun);  // "1 rule" or "1,200 rules".

}  // namespace fmdp::app
