// What the tree of a family of action variables may test.
#pragma once

#include "app/library/explain/tree_policy.hpp"

namespace fmdp::app {

using Family = std::vector<ir::VarId>;

// The part with its columns, and each member's inputs for them, but without a tree.
TreePolicy::Part lay_out_family(const ir::Model& model, const Inputs& inputs, const Family& family);

}  // namespace fmdp::app
