// Finds booleans that are really one variable, such as the cells that one robot may be in.
#pragma once

#include <vector>

#include "solver/methods/sampled/state_sample.hpp"

namespace fmdp::solver {

// For each state variable, the first of its group. A group is linked by arcs of the DBN, and no two of its
// members are true together in the sample. That is evidence, not proof, so no bound may rest on it.
std::vector<std::size_t> one_hot_groups(const ir::Model& model, const std::vector<ir::Scope>& parents,
                                        const StateSample& sample);

}  // namespace fmdp::solver
