// How many actions can be taken at once: by `concurrency`, and by constraints that limit a sum of them.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

// In a legal step, at most so many of these leave their default.
struct ActionLimit {
  ir::Scope actions;
  std::size_t most = 0;
};

// No action is in two of them. Each goes to the limit that leaves it the least share.
std::vector<ActionLimit> find_action_limits(const ir::Model& model);

}  // namespace fmdp::solver
