#include "solver/regions/growth.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/factor/algebra.hpp"

namespace fmdp::solver {
namespace {

bool overlaps(const ir::Scope& a, const ir::Scope& b) {
  return std::ranges::any_of(a, [&](ir::VarId id) { return std::ranges::binary_search(b, id); });
}

}  // namespace

Ties find_ties(const Blocks& blocks, const RegionGraph& graph, const SoftGraph& soft) {
  constexpr std::size_t most_paired = 32;  // Of a separator's links, by their stakes.
  // Two blocks that only choose the same variable gain less from a union than one that owns it does.
  constexpr double sibling_share = 0.05;
  Ties ties(blocks.regions.size());
  const auto tie = [&](std::size_t a, std::size_t b, double strength) {
    ties[a][b] += strength;
    ties[b][a] += strength;
  };
  double total = 0;
  for (const RegionGraph::Separator& separator : graph.separators) {
    if (separator.scope.empty()) continue;
    const std::vector<double> stakes = soft.stakes(separator);
    std::vector<std::size_t> order(stakes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t link) { return stakes[link]; });
    const auto owns = [&](std::size_t link) {
      return overlaps(separator.scope, graph.regions[separator.links[link]]->plan.state);
    };
    for (std::size_t i = 0; i < order.size(); ++i) {
      total += stakes[order[i]];
      for (std::size_t j = 0; j < std::min(i, most_paired); ++j) {
        const double share = owns(order[i]) || owns(order[j]) ? 1 : sibling_share;
        tie(separator.links[order[i]], separator.links[order[j]], share * stakes[order[i]]);
      }
    }
  }
  // A parent that is not shared has no price, and ties in prices hide the stakes of others.
  constexpr double arc_share = 0.02;
  const double least = arc_share * (total > 0 ? total : 1) / static_cast<double>(ties.size());
  std::map<ir::VarId, std::size_t> owners;
  for (std::size_t block = 0; block < ties.size(); ++block) {
    for (const ir::VarId id : blocks.regions[block]->plan.state) owners[id] = block;
  }
  for (std::size_t block = 0; block < ties.size(); ++block) {
    std::set<std::size_t> parents;
    for (const ir::VarId id : blocks.parents[block]) {
      if (owners.contains(id) && owners[id] != block) parents.insert(owners[id]);
    }
    for (const std::size_t parent : parents) tie(block, parent, least / static_cast<double>(parents.size()));
  }
  return ties;
}

std::vector<Members> tied_pairs(const Ties& ties) {
  std::vector<Members> pairs;
  for (std::size_t a = 0; a < ties.size(); ++a) {
    for (auto tie = ties[a].upper_bound(a); tie != ties[a].end(); ++tie) pairs.push_back({a, tie->first});
  }
  return pairs;
}

RegionGrowth::RegionGrowth(const Blocks& blocks, const Ties& ties, const std::vector<Members>& seeds,
                           std::size_t most_blocks)
    : blocks_(blocks), ties_(ties), seeds_(seeds), most_blocks_(most_blocks), uses_(ties.size()) {
  for (std::size_t i = 0; i < seeds.size(); ++i) claims_.emplace(claim_of(seeds[i]), i);
}

RegionPlan plan_of(const Blocks& blocks, const Members& members) {
  RegionPlan plan;
  for (const std::size_t member : members) {
    const RegionPlan& block = blocks.regions[member]->plan;
    plan = {scope_union(plan.state, block.state), scope_union(plan.scope, block.scope)};
  }
  return plan;
}

double RegionGrowth::claim_of(const Members& seed) const {
  constexpr double fading = 0.5;  // With each region that has a block already.
  double claim = 0;
  for (const std::size_t a : seed) {
    for (const std::size_t b : seed) {
      const auto tie = ties_[a].find(b);
      if (tie != ties_[a].end() && !held_.contains({a, b}))
        claim += tie->second * (most_blocks_ > 2 ? std::pow(fading, uses_[a]) : 1);
    }
  }
  return most_blocks_ > 2 ? claim : claim / std::sqrt(blocks_.count(plan_of(blocks_, seed).scope));
}

std::optional<Members> RegionGrowth::propose(double most_choices) {
  while (!claims_.empty()) {
    const auto [claim, seed] = claims_.top();
    const double now =
        blocks_.count(plan_of(blocks_, seeds_[seed]).scope) <= most_choices ? claim_of(seeds_[seed]) : 0;
    if (now < claim || now <= 0) {
      claims_.pop();
      if (now > 0) claims_.emplace(now, seed);
      continue;
    }
    Members members = seeds_[seed];
    while (members.size() < most_blocks_) {
      const std::optional<std::size_t> block = best_addition(members, most_choices);
      if (!block) break;
      members.push_back(*block);
    }
    return members;
  }
  return std::nullopt;
}

void RegionGrowth::accept(const Members& members) {
  for (const std::size_t a : members) {
    ++uses_[a];
    for (const std::size_t b : members) held_.emplace(a, b);
  }
}

std::optional<std::size_t> RegionGrowth::best_addition(const Members& members, double most_choices) const {
  constexpr double held_share = 0.3;  // Of a tie that another region holds already.
  constexpr double least_cost = 0.3;  // A block that brings no new variable still brings its dynamics.
  std::map<std::size_t, double> gains;
  for (const std::size_t member : members) {
    for (const auto& [block, strength] : ties_[member])
      gains[block] += held_.contains({member, block}) ? held_share * strength : strength;
  }
  const ir::Scope scope = plan_of(blocks_, members).scope;
  const double size = blocks_.count(scope);
  std::optional<std::size_t> best;
  double best_score = 0;
  for (const auto& [block, gain] : gains) {
    if (std::ranges::count(members, block) > 0) continue;
    const double grown = blocks_.count(scope_union(scope, blocks_.regions[block]->plan.scope));
    const double score = gain / (least_cost + std::log(grown / size));
    if (grown <= most_choices && score > best_score) std::tie(best, best_score) = std::pair(block, score);
  }
  return best;
}

}  // namespace fmdp::solver
