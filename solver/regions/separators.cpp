#include "solver/regions/separators.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "solver/factor/algebra.hpp"

namespace fmdp::solver {
namespace {

using Holders = std::vector<std::vector<std::size_t>>;  // By variable: the regions whose scope it is in.

std::set<ir::Scope> candidate_scopes(const Regions& regions, std::size_t block_count,
                                     const Holders& holders) {
  constexpr std::size_t most_paired =
      48;  // Of the blocks that share a variable; more pair only with its owner.
  std::set<ir::Scope> scopes;
  for (std::size_t variable = 0; variable < holders.size(); ++variable) {
    scopes.insert({ir::var_id(variable)});
    const std::span blocks(holders[variable].begin(),
                           std::ranges::lower_bound(holders[variable], block_count));
    for (const std::size_t a : blocks) {
      if (blocks.size() > most_paired &&
          !std::ranges::binary_search(regions[a]->plan.state, ir::var_id(variable)))
        continue;
      for (const std::size_t b : blocks) {
        ir::Scope common;
        std::ranges::set_intersection(regions[a]->plan.scope, regions[b]->plan.scope,
                                      std::back_inserter(common));
        if (a != b) scopes.insert(std::move(common));
      }
    }
  }
  for (std::size_t i = 0; i < regions.size(); ++i) {
    scopes.insert(regions[i]->plan.state);
    if (i < block_count) scopes.insert(regions[i]->plan.scope);
  }
  return scopes;
}

// A union agrees with its blocks on all of their scopes, and they pass that on. But it keeps the links of the
// unions that it replaces, so that it can keep their prices.
bool needs_link(const Region& region, const RegionGraph::Separator& separator, const Regions& regions,
                std::size_t block_count, const Regions& linked_before) {
  bool is_passed_on = false;
  for (const std::size_t link : separator.links) {
    if (link >= block_count || !holds(region, *regions[link])) continue;
    if (regions[link]->plan.scope == separator.scope) return true;
    is_passed_on = true;
  }
  return !is_passed_on ||
         std::ranges::any_of(linked_before, [&](const auto& part) { return holds(region, *part); });
}

// A block needs every row of its own scope, to hand its earnings over.
bool can_omit_zeros(const ir::Model& model, const RegionGraph::Separator& separator, const Regions& regions,
                    std::size_t block_count) {
  constexpr std::size_t wide_scope = 24;
  const ir::Scope& scope = separator.scope;
  bool pays = scope.size() == 1 && !model.is_state(scope[0]) && model.domain(scope[0]).size == 2;
  for (const std::size_t i : separator.links) {
    if (i < block_count && regions[i]->plan.scope == scope) return false;
    pays = pays || (i < block_count && regions[i]->plan.scope.size() > wide_scope + 2 * scope.size());
  }
  return pays;
}

}  // namespace

std::vector<RegionGraph::Separator> find_separators(const ir::Model& model, const Regions& regions,
                                                    std::size_t block_count, const RegionGraph* before,
                                                    const ir::Budget& budget) {
  Holders holders(model.variables.size());
  for (std::size_t i = 0; i < regions.size(); ++i) {
    for (const ir::VarId id : regions[i]->plan.scope) holders[ir::index(id)].push_back(i);
  }
  std::map<ir::Scope, Regions> candidates;  // With the unions that were linked to each before.
  for (const ir::Scope& scope : candidate_scopes(regions, block_count, holders)) candidates[scope];
  for (std::size_t i = 0; before != nullptr && i < before->separators.size(); ++i) {
    Regions& unions = candidates[before->separators[i].scope];
    for (const std::size_t link : before->separators[i].links) {
      if (link >= block_count) unions.push_back(before->regions[link]);
    }
  }
  candidates.erase(ir::Scope());

  std::vector<RegionGraph::Separator> separators;
  for (const auto& [scope, unions] : candidates) {
    budget.check("linking the regions");
    const auto fewer = [&](ir::VarId id) { return holders[ir::index(id)].size(); };
    RegionGraph::Separator separator{scope};
    for (const std::size_t i : holders[ir::index(std::ranges::min(scope, {}, fewer))]) {
      if (!scope_contains(regions[i]->plan.scope, scope)) continue;
      if (i < block_count || needs_link(*regions[i], separator, regions, block_count, unions))
        separator.links.push_back(i);
    }
    separator.omits_zeros = can_omit_zeros(model, separator, regions, block_count);
    if (separator.links.size() > 1) separators.push_back(std::move(separator));
  }
  const auto can_stop = [](const auto& region) { return std::ranges::count(region->targets, 0) > 0; };
  if (regions.size() > 1 && std::ranges::any_of(regions, can_stop)) {
    std::vector<std::size_t>& all = separators.emplace_back().links;
    all.resize(regions.size());
    std::iota(all.begin(), all.end(), 0);
  }
  return separators;
}

}  // namespace fmdp::solver
