// The reader of our own language: load the modules, declare their names, resolve their uses, and ground.
#pragma once

#include <vector>

#include "frontend/common/readers.hpp"

namespace fmdp::frontend {

// Reads the inputs as if one file imported them in turn, so some may be RDDL or SPUDD.
void read_fmdp(Compilation& compilation, const std::vector<Input>& inputs);

}  // namespace fmdp::frontend
