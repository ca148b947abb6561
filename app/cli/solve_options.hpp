// The options that say how to solve, for `solve` and `sweep`.
#pragma once

#include <vector>

#include "app/cli/command.hpp"
#include "fmdp/solve.hpp"

namespace fmdp::cli {

std::vector<Option> solve_options(SolveOptions& target);

}  // namespace fmdp::cli
