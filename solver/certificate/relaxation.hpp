// A model under a basis, cut down until its cost network is affordable. Every cut can only raise the bound: a
// basis function is dropped, a reward is replaced by its largest value, a constraint is ignored, a limit is
// priced, or a bucket is split.
#pragma once

#include "solver/cost_network/bellman_network.hpp"

namespace fmdp::solver {

struct Relaxation {
  BasisTables basis;
  BellmanNetwork network;
};

// How many entries a relaxation may have.
struct Allowance {
  double tables = 0;  // For the back-projections, of which the smallest are kept, and again for the rewards.
  double tree = 0;
};

Relaxation relax(const ir::Model& model, const BasisTables& basis, const Allowance& allowance,
                 const ir::Budget& budget);

}  // namespace fmdp::solver
