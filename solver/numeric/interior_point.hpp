// Mehrotra's predictor-corrector method for a TreeProgram. A step costs time linear in the number of blocks,
// and the number of steps hardly grows with it.
#pragma once

#include "solver/numeric/minimum.hpp"
#include "solver/numeric/tree_cholesky.hpp"

namespace fmdp::solver {

// `start` meets every row with room to spare, and `cholesky` was planned for the program. Gives up once the
// objective is below `floor`.
Minimum minimise_from_interior(const TreeProgram& program, TreeCholesky& cholesky, std::vector<double> start,
                               double floor, const ir::Budget& budget);

}  // namespace fmdp::solver
