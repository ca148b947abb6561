// A model small enough to work out by hand, and a way to look at failures.
#pragma once

#include <doctest/doctest.h>

#include <functional>
#include <string>

#include "fmdp/fmdp.hpp"

namespace fmdp::testing {

// A lit lamp earns 1 and stays lit half the time. Lighting it costs 1/4 and always works. At a discount of
// 3/4 it is best to light it always, so V(lit) = 3 and V(dark) = 2. Left alone, a lit lamp earns 1.6.
constexpr const char* lamp_source = R"(
param price = 0.25;
state lit: bool = true;
default { lit' ~ bernoulli(0.5 * lit); }
action light { lit' = true; cost price; }
reward lit;
basis lit;
discount 0.75;
)";

inline Error failure_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error;
  }
  FAIL("nothing was thrown");
  return {Fault::internal, "", ""};
}

inline bool mentions(const Error& error, const std::string& words) {
  return std::string(error.what()).find(words) != std::string::npos;
}

}  // namespace fmdp::testing
