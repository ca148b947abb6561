// Larger regions, where they help most: around the blocks that pay most for the variables that they share.
#pragma once

#include <map>
#include <queue>
#include <set>

#include "solver/regions/soft_graph.hpp"

namespace fmdp::solver {

// For each block, how much it and each other block depend on one another.
using Ties = std::vector<std::map<std::size_t, double>>;

// `graph` is that of the blocks alone, and `soft` has descended on it.
Ties find_ties(const Blocks& blocks, const RegionGraph& graph, const SoftGraph& soft);

using Members = std::vector<std::size_t>;  // Blocks.

RegionPlan plan_of(const Blocks& blocks, const Members& members);

// The pairs that have a tie.
std::vector<Members> tied_pairs(const Ties& ties);

// Hands out unions of blocks, each grown from the seed whose ties those before have held least.
class RegionGrowth {
 public:
  // Each has at most so many blocks, and by estimate so many choices.
  RegionGrowth(const Blocks& blocks, const Ties& ties, std::vector<Members> seeds, std::size_t most_blocks,
               double most_choices);

  std::optional<Members> next();

 private:
  using Tie = std::pair<std::size_t, std::size_t>;

  double claim_of(const Members& seed) const;
  std::optional<std::size_t> best_addition(const Members& members) const;

  const Blocks& blocks_;
  const Ties& ties_;
  std::size_t most_blocks_;
  double most_choices_;
  std::priority_queue<std::pair<double, Members>> seeds_;  // By their claims, which may since have fallen.
  std::set<Tie> held_;
  std::vector<int> uses_;  // By block.
};

}  // namespace fmdp::solver
