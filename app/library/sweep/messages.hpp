// What goes to the process that solves a row, perhaps on another machine, and what comes back.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/library/sweep/row.hpp"
#include "app/library/sweep/sources.hpp"

namespace fmdp::app::sweep {

struct Task {
  std::vector<std::string> paths;
  Files files;
  std::string folder;  // What the relative paths are relative to.
  CompileOptions compile;
  SolveOptions solve;  // Its budget covers compiling too.
};

std::string encode_task(const Task& task);
// Throws where another version of fmdp encoded it.
Task decode_task(const std::string& bytes);

struct Answer {
  Row row;  // Without its setting.
  // Where the options are at fault, whatever the setting, the code of the row's error.
  std::string mistake;
};

// A line of its own, whatever the process has printed before.
std::string encode_answer(const Answer& answer);
// Nothing unless the output ends in a whole answer.
std::optional<Answer> decode_answer(const std::string& output);

}  // namespace fmdp::app::sweep
