// Context-specific independence (Boutilier et al. 1996): a small tree over many variables is a few narrow
// cases, one for each path.
#pragma once

#include <vector>

#include "ir/model.hpp"

namespace fmdp::solver {

constexpr double largest_unsplit_table = 1 << 14;  // Up to here, what one table keeps together is worth more.

struct Case {
  ir::ExprId condition{};
  std::vector<ir::ExprId> roots;  // As they are where it holds.
};

// Cases that exclude each other and cover everything, and whose tables together are far smaller than one over
// all that the roots read. None where it finds no such.
std::vector<Case> split_cases(const ir::Model& model, ir::ExprPool& pool, std::span<const ir::ExprId> roots);

}  // namespace fmdp::solver
