// The two halves of the sampled method, which `auto` runs in turn.
#pragma once

#include "solver/policy/solution.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

// Policy iteration on sampled states, with a linear basis that may grow.
Solution iterate_lstd(const ir::Model& model, const Relevance& relevance, const SolveOptions& options);

// Learns an MLP until the budget or progress ends, or its return reaches `good_enough`.
Solution learn_mlp(const ir::Model& model, const Relevance& relevance, const SolveOptions& options,
                   double good_enough);

}  // namespace fmdp::solver
