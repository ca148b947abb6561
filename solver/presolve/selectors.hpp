// A tree of conditions that is too deep to split into narrow cases, such as a long `else if`.
#pragma once

#include "ir/assumption.hpp"

namespace fmdp::solver {

// Gives each such tree in the step a helper, after the model's variables, that says which leaf is reached.
// The `links` tie it to one condition each. Returns the trees as choices by their helpers.
ir::Replacements add_selectors(ir::Model& model, std::vector<ir::Term>& links, const ir::Budget& budget);

}  // namespace fmdp::solver
