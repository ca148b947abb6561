// Weighted dot products of restricted-scope functions (section 6 of the paper).
#pragma once

#include "solver/factored/matrix.hpp"
#include "solver/factored/weights.hpp"

namespace fmdp::solver {

// Adds (left_i • right_j)_ρ to entry (i, j), for all columns i and j.
void add_dot_products(const ir::Model& model, const LinearFunction& left, const LinearFunction& right,
                      const WeightComponent& component, Matrix& products, const ir::Budget& budget);

}  // namespace fmdp::solver
