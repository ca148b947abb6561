// Reading the command line. This is the only part that knows CLI11.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "app/cli/command.hpp"

namespace fmdp::cli {

struct Request {
  std::optional<std::size_t> command;  // A position among the usages.
  std::string text;                    // Otherwise what to print: help or the version.
};

// Sets the chosen command's options. Throws Fault::usage.
Request read_arguments(int argc, const char* const* argv, const std::vector<Usage>& usages);

}  // namespace fmdp::cli
