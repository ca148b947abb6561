// The DBN and each action's Effects: a graph where the variables are few, and otherwise a matrix.
#pragma once

#include <string>

#include "ir/model.hpp"

namespace fmdp::app {

std::string dbn_view(const ir::Model& model);

}  // namespace fmdp::app
