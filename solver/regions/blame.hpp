// Where the regions' bound is loosest, in the user's terms.
#pragma once

#include "solver/core/bound.hpp"
#include "solver/regions/ladder.hpp"

namespace fmdp::solver {

Blame find_blame(const Ladder& ladder);

}  // namespace fmdp::solver
