// A better order for one diagram, by sifting (Rudell 1993): each level in turn moves to its best place.
#pragma once

#include "solver/diagram/store.hpp"

namespace fmdp::solver::dd {

struct SiftedOrder {
  // All of the store's. One that the diagram does not test follows its predecessor.
  std::vector<Level> levels;
  double shrinkage = 1;  // The diagram's edges in this order, over those in the store's.
};

// The levels before `first_free` stay. It stops after moving about `most_edges`, with the best order so far.
SiftedOrder sift(const Store& store, Node root, Level first_free, double most_edges,
                 const ir::Budget& budget);

}  // namespace fmdp::solver::dd
