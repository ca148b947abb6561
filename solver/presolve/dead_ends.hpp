// Keeps the approximate methods away from states without a legal action.
//
// Say that a state lasts k steps if some policy is sure to find a legal action in each of the next k. A
// precaution is a constraint which says that a state that lasts k + 1 steps must lead to one that lasts k. It
// forbids only what risks a dead end, though under a horizon the episode might have ended first.
#pragma once

#include "ir/model.hpp"

namespace fmdp::solver {

struct Precautions {
  ir::Model model;                              // With the precautions after its own constraints.
  ir::ExprId lasts_a_step = ir::ExprPool::one;  // False in the dead ends that were found.
};

// Nothing where it finds no dead end that can be reached. In a large model it takes constraints that share no
// action apart, and looks less far where they are wide. Throws Fault::input if it proves that no policy can
// avoid a dead end.
std::optional<Precautions> find_precautions(const ir::Model& model, const ir::Budget& budget);

// The same model, but with every action legal in its dead ends, so that each has a value.
ir::Model with_dead_ends_opened(const Precautions& precautions);

}  // namespace fmdp::solver
