#include "solver/regions/blame.hpp"

#include <algorithm>
#include <numeric>

namespace fmdp::solver {
namespace {

// For each block, its ties that no region holds.
std::vector<double> loose_ties(const Ladder& ladder) {
  const Regions& blocks = ladder.blocks().regions;
  std::set<std::pair<std::size_t, std::size_t>> held;
  for (const auto& region : std::span(ladder.graph().regions).subspan(blocks.size())) {
    Members members;
    for (std::size_t block = 0; block < blocks.size(); ++block) {
      if (holds(*region, *blocks[block])) members.push_back(block);
    }
    for (const std::size_t a : members) {
      for (const std::size_t b : members) held.emplace(a, b);
    }
  }
  // A region that holds a tie still leaves part of it to those around.
  constexpr double held_share = 0.2;
  std::vector<double> sums(blocks.size());
  for (std::size_t a = 0; a < blocks.size(); ++a) {
    for (const auto& [b, strength] : ladder.ties()[a])
      sums[a] += held.contains({a, b}) ? held_share * strength : strength;
  }
  return sums;
}

}  // namespace

Blame find_blame(const Ladder& ladder) {
  constexpr std::size_t most_named = 4;
  const Regions& blocks = ladder.blocks().regions;
  const std::vector<double> ties = loose_ties(ladder);
  std::vector<std::size_t> order(blocks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t block) { return ties[block]; });
  Blame blame;
  for (const std::size_t block : order) {
    const ir::Scope& state = blocks[block]->plan.state;
    if (ties[block] > 0 && !state.empty() && blame.variables.size() < most_named)
      blame.variables.push_back(state[0]);
  }
  for (const auto& block : blocks) {
    for (const LocalTerm& reward : block->plan.rewards) {
      if (!std::ranges::includes(block->plan.scope, reward.scope) && !blame.wide_reward)
        blame.wide_reward = reward.origin;
    }
  }
  return blame;
}

}  // namespace fmdp::solver
