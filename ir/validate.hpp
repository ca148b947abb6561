// The checks that ModelBuilder runs on a finished model.
#pragma once

#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::ir {

// Sets each draw's `invalid` condition, and returns the errors and warnings.
std::vector<Diagnostic> validate(Model& model, const Budget& budget);

}  // namespace fmdp::ir
