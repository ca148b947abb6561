// `--method maxnorm`: policy iteration whose value determination minimises the largest Bellman error of the
// policy (Guestrin, Koller & Parr 2001). Cost networks over the regions of the decision list supply the rows.
#pragma once

#include <span>

#include "solver/numeric/minimum.hpp"
#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// A program that was not solved leaves the weights where they were, which would pass for convergence. This
// says so, given how each program of a run ended.
void report_unsolved_programs(std::span<const Minimum::Status> statuses, Solution& solution);

}  // namespace fmdp::solver
