// What presolve found, in sentences about the user's own variables.
#pragma once

#include <string>
#include <vector>

#include "solver/presolve/presolve.hpp"

namespace fmdp::app {

std::vector<std::string> findings_text(const ir::Model& model, const solver::Findings& findings);

}  // namespace fmdp::app
