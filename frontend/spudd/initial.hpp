// SPUDD gives the initial state as one joint function, and the IR wants a conditional distribution per
// variable.
#pragma once

#include "frontend/spudd/lowering.hpp"

namespace fmdp::frontend::spudd {

// A variable that `init` does not test starts uniformly, as all do where there is no `init`.
void define_initial(Compilation& compilation, const Document& document, Lowering& lowering);

}  // namespace fmdp::frontend::spudd
