// Finds the draws of a step that can be averaged into one other draw without losing any correlation.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::ir {

// Both lists keep the given order. A draw that nothing wanted depends on is in neither.
struct DrawSplit {
  std::vector<Draw> kept;           // Wanted, or reaching several kept draws.
  std::vector<Draw> private_draws;  // All their influence passes through one kept draw.
  std::vector<bool> is_read;        // By variable: whether a draw of either list reads it.
};

// `draws` lie in `pool`, parents first.
DrawSplit split_private_draws(const Model& model, const ExprPool& pool, std::span<const Draw> draws,
                              const std::function<bool(VarId)>& is_wanted);

}  // namespace fmdp::ir
