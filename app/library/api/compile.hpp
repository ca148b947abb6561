// Compiling where the model's files are not on disk.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fmdp/model.hpp"

namespace fmdp::app {

// As `compile_files`, with `files` giving the bytes of some paths in place of the disk.
Model compile_with(std::map<std::string, std::string> files, const std::vector<std::string>& paths,
                   const CompileOptions& options);

}  // namespace fmdp::app
