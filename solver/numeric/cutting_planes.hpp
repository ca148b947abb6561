// Constraint generation (Schuurmans & Patrascu 2001): minimises a maximum of very many affine functions, of
// which an oracle names the largest. A box around the best point so far keeps the steps sensible.
#pragma once

#include <functional>

#include "ir/budget.hpp"
#include "solver/numeric/minimum.hpp"

namespace fmdp::solver {

struct Cut {
  std::vector<double> slope;
  double constant = 0;
};

// Returns the function that is largest at the point, and perhaps others that exceed `level` there. It may
// return none if none does.
using CutOracle = std::function<std::vector<Cut>(const std::vector<double>& point, double level)>;

// The slopes and constants should be of the order of 1. Gives up once the maximum is below `floor`.
Minimum minimise_by_cuts(const CutOracle& oracle, std::vector<double> start, double floor,
                         const ir::Budget& budget);

}  // namespace fmdp::solver
