// Estimates how many assignments of a scope can occur, knowing that of some groups only a few are not 0.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

class AssignmentCount {
 public:
  explicit AssignmentCount(const ir::Model& model);  // It knows the limits on actions.

  // The members leave any group that they were in.
  void add_group(const ir::Scope& members, std::size_t capacity);
  double operator()(const ir::Scope& scope) const;

 private:
  const ir::Model& model_;
  std::vector<std::size_t> group_of_;  // By variable; 0 for none.
  std::vector<std::size_t> capacities_{0};
};

}  // namespace fmdp::solver
