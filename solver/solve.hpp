// Runs the chosen method, and adds the certificate.
#pragma once

#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// When the budget expires it returns the best policy so far, with only the bounds that are sound.
Solution solve(const ir::Model& model, const SolveOptions& options);

}  // namespace fmdp::solver
