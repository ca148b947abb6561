// A model under a basis, cut down until its cost network is affordable. Every cut can only raise the bound: a
// basis function is dropped, a reward is replaced by its largest value, a constraint is ignored, a limit is
// priced, or a bucket is split.
#pragma once

#include "solver/factored/gap_network.hpp"

namespace fmdp::solver {

struct Relaxation {
  Basis basis;
  GapNetwork network;
};

// Keeps the functions with the smallest back-projections, within `most_entries` in all, and plans a tree of
// about as many.
Relaxation relax(const ir::Model& model, const Basis& basis, double most_entries, const ir::Budget& budget);

}  // namespace fmdp::solver
