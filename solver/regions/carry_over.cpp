#include "solver/regions/carry_over.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace fmdp::solver {
namespace {

using Separator = RegionGraph::Separator;

// A share of one row goes to another.
struct Transfer {
  std::size_t from, to;
  double share;
};

std::vector<std::size_t> links_where(const RegionGraph& graph, const Separator& separator, const auto& test) {
  std::vector<std::size_t> links;
  for (std::size_t link = 0; link < separator.links.size(); ++link) {
    if (test(*graph.regions[separator.links[link]])) links.push_back(link);
  }
  return links;
}

class Carrier {
 public:
  Carrier(const RegionGraph& from, const RegionGraph& to) : from_(from), to_(to) {
    for (const auto& region : from.regions) old_.insert(region.get());
    std::map<ir::Scope, const Separator*> by_scope;
    for (const Separator& separator : to.separators) by_scope[separator.scope] = &separator;
    for (const Separator& separator : from.separators) {
      if (by_scope.contains(separator.scope)) match(separator, *by_scope[separator.scope]);
    }
  }

  void carry(const RegionGraph::Point& point, std::size_t stage, RegionGraph::Point& carried) const {
    const std::vector<double> before = from_.prices(point, stage, 0);
    for (const auto& [from, to, share] : transfers_)
      to_.number(carried, to, stage) += static_cast<float>(share * before[from]);
    for (std::size_t limit = 0; limit < to_.slacks.size(); ++limit)
      to_.number(carried, to_.banned_row() + limit, stage) =
          from_.number(point, from_.banned_row() + limit, stage);
    const std::vector<double> prices = to_.prices(carried, stage, -HUGE_VAL);
    for (const Separator& separator : to_.separators) {
      for (std::size_t link = 0; link < separator.links.size() && separator.links[link] < to_.block_count;
           ++link) {
        if (to_.regions[separator.links[link]]->plan.scope == separator.scope)
          hand_over(separator, link, prices, stage, carried);
      }
    }
  }

 private:
  std::vector<std::size_t> heirs_of(const Region& part, const Separator& separator) const {
    return links_where(to_, separator,
                       [&](const Region& region) { return !old_.contains(&region) && holds(region, part); });
  }

  void match(const Separator& before, const Separator& after) {
    std::unordered_map<std::uint64_t, std::size_t> entries;
    for (std::size_t entry = 0; entry < after.entries(); ++entry) entries[after.keys[entry]] = entry;
    for (std::size_t link = 0; link < before.links.size(); ++link) {
      const Region& region = *from_.regions[before.links[link]];
      std::vector<std::size_t> heirs =
          links_where(to_, after, [&](const Region& other) { return &other == &region; });
      if (heirs.empty()) heirs = heirs_of(region, after);
      for (std::size_t entry = 0; entry < before.entries(); ++entry) {
        const auto found = entries.find(before.keys[entry]);
        for (std::size_t i = 0; found != entries.end() && i < heirs.size(); ++i)
          transfers_.push_back(
              {before.row(link, entry), after.row(heirs[i], found->second), 1.0 / heirs.size()});
      }
    }
  }

  // The separator is the block's whole scope.
  void hand_over(const Separator& separator, std::size_t link, const std::vector<double>& prices,
                 std::size_t stage, RegionGraph::Point& carried) const {
    const std::size_t block = separator.links[link];
    const std::vector<std::size_t> heirs = heirs_of(*to_.regions[block], separator);
    if (heirs.empty()) return;
    const RegionGraph::Bill& bill = to_.bills[block];
    std::vector<double> earnings(separator.entries(), -HUGE_VAL);
    for (std::size_t choice = 0; choice + 1 < bill.first_row.size(); ++choice) {
      for (const std::uint32_t row : bill.rows_of(choice)) {
        const std::size_t entry = row - separator.row(link, 0);
        if (entry < earnings.size())
          earnings[entry] = std::max(earnings[entry], to_.price_of(block, choice, prices));
      }
    }
    for (std::size_t entry = 0; entry < earnings.size(); ++entry) {
      const auto share = static_cast<float>(earnings[entry] / static_cast<double>(heirs.size()));
      for (std::size_t i = 0; std::isfinite(share) && i < heirs.size(); ++i) {
        to_.number(carried, separator.row(heirs[i], entry), stage) += share;
        to_.number(carried, separator.row(link, entry), stage) -= share;
      }
    }
  }

  const RegionGraph &from_, &to_;
  std::set<const Region*> old_;
  std::vector<Transfer> transfers_;
};

}  // namespace

RegionGraph::Point carry_over(const RegionGraph& from, const RegionGraph::Point& point, const RegionGraph& to,
                              const ir::Budget& budget) {
  const Carrier carrier(from, to);
  RegionGraph::Point carried = to.zero_point();
  for (std::size_t stage = 0; stage < to.schedule.stages(); ++stage) {
    budget.check("linking the regions");
    carrier.carry(point, stage, carried);
  }
  return carried;
}

}  // namespace fmdp::solver
