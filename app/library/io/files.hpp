// Reading files within a budget, and writing them whole or not at all. Failures are Fault::io.
#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::app {

std::string read_file(const std::string& path, const ir::Budget& budget);

// Throws what `write_file` would, so that nobody waits for a result that cannot be kept.
// It also refuses to replace one of the `inputs`, with Fault::usage.
void check_writable(const std::string& path, const std::vector<std::string>& inputs = {});

// Writes beside the file and then renames. A device or a pipe is written directly.
void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);

}  // namespace fmdp::app
