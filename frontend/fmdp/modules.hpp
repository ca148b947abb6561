// Follows imports, to all the files of a model.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "frontend/common/readers.hpp"
#include "frontend/fmdp/syntax.hpp"

namespace fmdp::frontend::language {

struct Program {
  std::vector<Module> modules;  // Each once, and after those that it imports.
  std::vector<Input> foreign;   // The RDDL or SPUDD files.
};

// The text of each `std` module, by the name after the dot.
const std::map<std::string_view, std::string_view>& library_modules();

Program load_program(Compilation& compilation, const std::vector<Input>& inputs);

// The `std` module that has a definition of this name, or nothing.
std::string library_defining(const std::string& name);

}  // namespace fmdp::frontend::language
