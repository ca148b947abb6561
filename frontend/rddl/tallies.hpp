// Tallies: numeric state fluents that only keep a score. Nothing reads them but each other.
#pragma once

#include <vector>

#include "frontend/rddl/program.hpp"

namespace fmdp::frontend::rddl {

struct Tallies {
  std::vector<bool> fluents;
  // One of them is real or takes in continuous noise, so the model cannot keep them all.
  bool are_continuous = false;
};

Tallies find_tallies(const Program& program);

}  // namespace fmdp::frontend::rddl
