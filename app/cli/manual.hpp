// The commands' usages as --help, as a man page and as bash completion.
#pragma once

#include <string>
#include <vector>

#include "app/cli/command.hpp"

namespace fmdp::cli {

std::string general_help(const std::vector<Usage>& usages);
std::string command_help(const Usage& usage);
std::string man_page(const std::vector<Usage>& usages);
std::string bash_completion(const std::vector<Usage>& usages);

}  // namespace fmdp::cli
