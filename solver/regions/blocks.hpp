// The smallest regions: one for each block of state variables, and others for what no block can take in.
#pragma once

#include "solver/regions/assignment_count.hpp"
#include "solver/regions/region.hpp"

namespace fmdp::solver {

using Regions = std::vector<std::shared_ptr<const Region>>;

struct Blocks {
  Regions regions;  // Between them they hold each reward, and each term of a limit, exactly once.
  AssignmentCount count;
  std::vector<ir::Scope> parents;  // By region: the state variables that it reads, shared or not.
};

// Adds the invariants that it proves to `local`, and drops the limits that need no price.
Blocks cut_into_blocks(LocalModel& local, const ir::Budget& budget);

}  // namespace fmdp::solver
