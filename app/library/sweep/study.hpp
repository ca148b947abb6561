// What a sweep is asked to do, by the command or by Python.
#pragma once

#include <string>
#include <vector>

#include "app/library/sweep/grid.hpp"
#include "fmdp/solve.hpp"

namespace fmdp::app::sweep {

struct Study {
  std::vector<std::string> paths;
  std::vector<Axis> axes;
  CompileOptions compile;  // Its budget is for each trial compilation, before any row starts.
  SolveOptions solve;      // Its budget is for each row, compiling included.
  std::string output;      // May be empty.
  bool retries_failed = false;
  int jobs = 0;           // How many rows run at once; 0 means one per core.
  bool runs_here = true;  // Otherwise nothing is known of the machines, and `jobs` means nothing.

  CompileOptions options_at(const Setting& setting) const {
    CompileOptions options = compile;
    for (std::size_t axis = 0; axis < axes.size(); ++axis) options.defines[axes[axis].name] = setting[axis];
    return options;
  }
};

}  // namespace fmdp::app::sweep
