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

// Proposes unions of blocks, each grown from the seed whose ties those before have held least.
class RegionGrowth {
 public:
  RegionGrowth(const Blocks& blocks, const Ties& ties, const std::vector<Members>& seeds,
               std::size_t most_blocks);

  // By estimate it has at most so many choices. Seeds that have more are passed over for good.
  std::optional<Members> propose(double most_choices);
  void accept(const Members& members);

 private:
  double claim_of(const Members& seed) const;
  std::optional<std::size_t> best_addition(const Members& members, double most_choices) const;

  const Blocks& blocks_;
  const Ties& ties_;
  const std::vector<Members>& seeds_;
  std::size_t most_blocks_;
  std::priority_queue<std::pair<double, std::size_t>> claims_;  // Of the seeds. They may since have fallen.
  std::set<std::pair<std::size_t, std::size_t>> held_;
  std::vector<int> uses_;  // By block.
};

}  // namespace fmdp::solver
