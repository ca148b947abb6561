// The least return that an episode can have, whatever the policy and however bad its luck. Each block takes
// its own worst path, so a part cannot fail in every step if it takes four to wear out.
#pragma once

#include "ir/model.hpp"
#include "solver/core/options.hpp"

namespace fmdp::solver {

// A lower bound on the discounted rewards of the first `steps`, or minus infinity. Limits do not make it
// throw.
double worst_path(const ir::Model& model, int steps, const SolveOptions& options);

}  // namespace fmdp::solver
