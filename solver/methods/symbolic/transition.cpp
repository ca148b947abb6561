#include "solver/methods/symbolic/transition.hpp"

#include <cmath>
#include <utility>

namespace fmdp::solver {
namespace {

// With room for the arrays to double.
constexpr double bytes_per_cell = 160, bytes_per_branch = 12;

// The part of `undrawn` in which the link's value can be drawn. It leaves that in which a later one can.
dd::Node take_link(dd::Store& store, const Chain::Link& link, dd::Node& undrawn) {
  const auto within = [&](const auto& holds) {
    return dd::intersect(store, undrawn, dd::where(store, link.odds, holds));
  };
  const dd::Node drawn = within([](double odds) { return odds > 0; });
  undrawn = within([](double odds) { return odds < HUGE_VAL; });
  return drawn;
}

}  // namespace

Chain chain_of(dd::Store& store, dd::Level level, std::span<const dd::Node> chances) {
  Chain chain{level};
  dd::Node later = dd::zero;
  for (auto value = static_cast<std::uint32_t>(chances.size()); value-- > 0;) {
    if (chances[value] == dd::zero && (value > 0 || !chain.links.empty())) continue;
    const auto odds = [](double own, double rest) {
      return !(own > 0) ? 0 : rest > 0 ? own / rest : HUGE_VAL;
    };
    chain.links.push_back(
        {value, chain.links.empty() ? dd::always : dd::combine(store, chances[value], later, odds)});
    later = dd::combine(store, chances[value], later,
                        [](double own, double rest) { return own > 0 ? own + rest : rest; });
  }
  std::ranges::reverse(chain.links);
  return chain;
}

Transition::Transition(dd::Store& store, std::vector<Chain> next, std::vector<Chain> shared)
    : store_(store), next_(std::move(next)), shared_(std::move(shared)), cells_(1) {}

std::vector<dd::Node*> Transition::roots() {
  std::vector<dd::Node*> all;
  for (std::vector<Chain>* chains : {&next_, &shared_}) {
    for (Chain& chain : *chains) {
      for (Chain::Link& link : chain.links) all.push_back(&link.odds);
    }
  }
  return all;
}

Transition::List Transition::prepend(dd::Level level, Chain::Link link, List rest) {
  if (link.odds == dd::never) return rest;
  const List later = cells_[rest].level == level ? cells_[rest].later : rest;
  if (link.odds == dd::always) rest = later;
  const std::uint64_t key[] = {std::uint64_t{level} << 32U | link.value,
                               std::uint64_t{dd::index(link.odds)} << 32U | rest};
  const auto [number, is_new] = numbers_.insert(key);
  if (is_new) {
    cells_.push_back({level, link, rest, later, std::min(store_.level(link.odds), cells_[rest].top)});
    store_.charge(bytes_per_cell);
  }
  return number + 1;
}

Transition::List Transition::list_for(const std::vector<bool>& levels) {
  List list = empty;
  for (auto chain = next_.rbegin(); chain != next_.rend(); ++chain) {
    for (auto link = chain->links.rbegin(); levels[chain->level] && link != chain->links.rend(); ++link)
      list = prepend(chain->level, *link, list);
  }
  return list;
}

Transition::List Transition::branch(List list, dd::Level top, std::uint32_t value) {
  const auto known = [&](List each, std::uint32_t at) {
    return cells_[each].top == top ? branches_[cells_[each].branches + at] : each;
  };
  std::vector<List> open;
  for (List each = list; cells_[each].top == top && cells_[each].branches == 0; each = cells_[each].rest)
    open.push_back(each);
  for (; !open.empty(); open.pop_back()) {
    const Cell cell = cells_[open.back()];
    store_.charge(bytes_per_branch * store_.size_of(top));
    const auto first = static_cast<std::uint32_t>(branches_.size());
    for (std::uint32_t at = 0; at < store_.size_of(top); ++at) {
      store_.count_step();
      branches_.push_back(prepend(cell.level, {cell.link.value, store_.branch(cell.link.odds, top, at)},
                                  known(cell.rest, at)));
    }
    cells_[open.back()].branches = first;
  }
  return known(list, value);
}

dd::Node Transition::mix(dd::Node odds, dd::Node a, dd::Node b) {
  return blend_ != nullptr ? dd::mix(store_, odds, a, b, *blend_) : dd::mix(store_, odds, a, b);
}

dd::Node Transition::expect(dd::Node function, List list) {
  for (;; function = store_.child(function, cells_[list].link.value)) {
    if (store_.is_leaf(function)) return function;
    while (cells_[list].level < store_.level(function)) list = cells_[list].later;
    if (cells_[list].link.odds != dd::always) break;
  }
  return store_.cached(operation_, function, list, [&] {
    const Cell first = cells_[list];
    if (first.top <= first.level) {
      return store_.build(
          first.top, [&](std::uint32_t value) { return expect(function, branch(list, first.top, value)); });
    }
    const std::size_t base = stack_.size();
    for (List each = list; each != first.later; each = cells_[each].rest) stack_.push_back(each);
    dd::Node mean = dd::zero;
    for (; stack_.size() > base; stack_.pop_back()) {
      const Chain::Link link = cells_[stack_.back()].link;
      mean = mix(link.odds, expect(store_.child(function, link.value), first.later), mean);
    }
    return mean;
  });
}

dd::Node Transition::expect(dd::Node function, const dd::Blend& blend) {
  operation_ = store_.fresh_operation();
  blend_ = blend ? &blend : nullptr;
  dd::Node result = expect(function, list_for(dd::tested_levels(store_, function)));
  for (auto chain = shared_.rbegin(); chain != shared_.rend(); ++chain) {
    dd::Node mean = dd::zero;
    for (auto link = chain->links.rbegin(); link != chain->links.rend(); ++link)
      mean = mix(link->odds, dd::cofactor(store_, result, chain->level, link->value), mean);
    result = mean;
  }
  return result;
}

dd::Node Transition::image(dd::Node set, List list) {
  if (set == dd::never || list == empty) return set == dd::never ? dd::never : dd::always;
  return store_.cached(operation_, set, list, [&] {
    const Cell first = cells_[list];
    const dd::Level top = std::min(store_.level(set), first.top);
    if (first.link.odds != dd::always && top <= first.level) {
      dd::Node any = dd::never;
      for (std::uint32_t value = 0; value < store_.size_of(top); ++value) {
        const dd::Node part = store_.branch(set, top, value);
        if (part != dd::never) any = dd::unite(store_, any, image(part, branch(list, top, value)));
      }
      return any;
    }
    List each = list;
    dd::Node undrawn = set;
    return store_.build(first.level, [&](std::uint32_t value) {
      if (each == first.later || cells_[each].link.value != value) return dd::never;
      const Chain::Link link = cells_[std::exchange(each, cells_[each].rest)].link;
      return image(take_link(store_, link, undrawn), first.later);
    });
  });
}

dd::Node Transition::possible_draws() {
  dd::Node possible = dd::always;
  for (const Chain& chain : shared_) {
    dd::Node undrawn = dd::always, drawn = dd::never;
    for (const Chain::Link& link : chain.links) {
      drawn = dd::mix(store_, dd::has_value(store_, chain.level, link.value),
                      take_link(store_, link, undrawn), drawn);
    }
    possible = dd::intersect(store_, possible, drawn);
  }
  return possible;
}

dd::Node Transition::image(dd::Node set) {
  operation_ = store_.fresh_operation();
  return image(dd::intersect(store_, set, possible_draws()),
               list_for(std::vector<bool>(store_.levels(), true)));
}

}  // namespace fmdp::solver
