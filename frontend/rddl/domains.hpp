// RDDL's `int` and `real` have no end, and the IR's variables need one. This finds the values that each
// takes.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "frontend/rddl/integer_ranges.hpp"
#include "frontend/rddl/program.hpp"

namespace fmdp::frontend::rddl {

struct Domains {
  std::vector<bool> tallies;  // By fluent: whether it is left out.
  bool is_survey = true;      // The rest is still to be found.
  IntegerRanges integers;
  std::unordered_map<std::string, std::vector<double>> reals;  // By ground name, in ascending order.
};

// Intervals come first. Where they fail it leaves out the tallies, counts the steps of the horizon, and at
// last lists the values. Throws Fault::unsupported for a fluent that seems to take endless values.
Domains find_domains(Compilation& compilation, const Program& program);

}  // namespace fmdp::frontend::rddl
