// The total until a terminal state, bounded by a return over a horizon.
//
// Say that no step earns more, on average, than a prize c times its chance of ending the episode. An episode
// ends only once, so the total is at most c plus that of the rewards less c at the end. Those are never
// positive, so their first steps bound them. With costs alone, c is 0.
#pragma once

#include <optional>

#include "ir/model.hpp"

namespace fmdp::solver {

struct Truncation {
  ir::Model model;
  double prize = 0;
};

// Whether it is proved that only the step that ends an episode can earn anything.
bool earns_only_once(const ir::Model& model, const ir::Budget& budget);

// Nothing where it finds no such prize.
std::optional<Truncation> truncate(const ir::Model& model, int steps, const ir::Budget& budget);

}  // namespace fmdp::solver
