// The checks that ModelBuilder runs on a finished model.
#pragma once

#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::ir {

// Sets each draw's `invalid` condition, and returns the errors and warnings. `kept_in_domain` are the draws,
// in ascending order, that no legal action takes out of their domain.
std::vector<Diagnostic> validate(Model& model, const Scope& kept_in_domain, const Budget& budget);

}  // namespace fmdp::ir
