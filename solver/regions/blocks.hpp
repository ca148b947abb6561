// The smallest regions: one for each block of state variables, and others for what no block can take in.
#pragma once

#include <memory>

#include "solver/regions/region.hpp"

namespace fmdp::solver {

// Estimates how many assignments of a scope can occur, knowing that of some groups only a few are not 0.
class AssignmentCount {
 public:
  explicit AssignmentCount(const LocalModel& local);
  void add_group(const ir::Scope& members, double capacity);
  double operator()(const ir::Scope& scope) const;

 private:
  const ir::Model& model_;
  std::vector<std::size_t> group_of_;  // By variable; 0 for none.
  std::vector<double> capacities_{0};
};

using Regions = std::vector<std::shared_ptr<const Region>>;

struct Blocks {
  Regions regions;  // Between them they hold each reward, and each term of a limit, exactly once.
  AssignmentCount count;
  std::vector<ir::Scope> parents;  // By region: the state variables that it reads, shared or not.
};

// Adds the invariants that it proves to `local`, and drops the limits that need no price.
Blocks cut_into_blocks(LocalModel& local, const ir::Budget& budget);

}  // namespace fmdp::solver
