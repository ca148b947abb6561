// The MODEL argument, and the options that go with it in every command.
#pragma once

#include <string>
#include <vector>

#include "app/cli/command.hpp"
#include "fmdp/model.hpp"

namespace fmdp::cli {

Option size_limit_option(std::map<std::string, double>& limits);

struct ModelInput {
  std::vector<std::string> paths;
  CompileOptions settings;

  std::vector<Option> options();
  // Prints the warnings. Refuses an `output` that cannot be written, or is one of the files that were read.
  Model compile(Session& session, const std::string& output = "");
};

}  // namespace fmdp::cli
