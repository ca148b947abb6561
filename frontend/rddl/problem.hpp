// Picks the instance to compile, and finds its domain and non-fluents.
#pragma once

#include "frontend/common/compilation.hpp"
#include "frontend/rddl/syntax.hpp"

namespace fmdp::frontend::rddl {

struct Problem {
  Block domain;
  Block non_fluents;  // Empty where the instance names none.
  Block instance;
};

Problem find_problem(Compilation& compilation, const std::vector<const Source*>& sources);

}  // namespace fmdp::frontend::rddl
