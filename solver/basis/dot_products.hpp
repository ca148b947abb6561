// Weighted dot products of restricted-scope functions (section 6 of the paper).
#pragma once

#include "solver/basis/rho.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {

// Adds (left_i • right_j)_ρ to entry (i, j), for all columns i and j.
void add_dot_products(const ir::Model& model, const LinearFunction& left, const LinearFunction& right,
                      const MixtureComponent& component, Matrix& products, const ir::Budget& budget);

}  // namespace fmdp::solver
