// Policy iteration on sampled states, with a linear basis that may grow.
#pragma once

#include "solver/solve.hpp"
#include "solver/structure/relevance.hpp"

namespace fmdp::solver {

Solution iterate_on_samples(const ir::Model& model, const Relevance& relevance, const SolveOptions& options);

}  // namespace fmdp::solver
