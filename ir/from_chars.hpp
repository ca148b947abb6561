// std::from_chars, for doubles too where the standard library reads only integers, as Apple's does.
#pragma once

#include <charconv>

#ifdef __cpp_lib_to_chars

namespace fmdp::ir {
using std::from_chars;
}  // namespace fmdp::ir

#else

#include <fast_float/fast_float.h>

#include <concepts>

namespace fmdp::ir {

template <std::integral Whole>
std::from_chars_result from_chars(const char* first, const char* last, Whole& number) {
  return std::from_chars(first, last, number);
}

inline std::from_chars_result from_chars(const char* first, const char* last, double& number) {
  double read = 0;  // Unlike the standard, fast_float writes a number that is out of range.
  const auto [end, error] = fast_float::from_chars(first, last, read);
  if (error == std::errc()) number = read;
  return {end, error};
}

}  // namespace fmdp::ir

#endif
