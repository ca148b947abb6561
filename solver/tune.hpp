#pragma once
#include <cstdlib>
namespace fmdp::solver {
inline double tune(const char* name, double fallback) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : fallback;
}
}  // namespace fmdp::solver
