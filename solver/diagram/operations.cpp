#include "solver/diagram/operations.hpp"

#include <cmath>
#include <unordered_set>

namespace fmdp::solver::dd {
namespace {

constexpr Operation adding{0}, maximising{1}, uniting{2}, intersecting{3}, restricting{4};

template <class Leaf>
Node mix_with(Store& store, Node odds, Node a, Node b, const Leaf& blend) {
  if (odds == always || a == b) return a;
  if (odds == never) return b;
  const Level top = std::min({store.level(odds), store.level(a), store.level(b)});
  if (top == leaf_level) {
    const double chance_b = 1 / (1 + store.value(odds));
    return store.leaf(blend(store.value(odds) * chance_b, store.value(a), chance_b, store.value(b)));
  }
  return store.cached(odds, a, b, [&] {
    return store.build(top, [&](std::uint32_t value) {
      return mix_with(store, store.branch(odds, top, value), store.branch(a, top, value),
                      store.branch(b, top, value), blend);
    });
  });
}

// Rebuilds the nodes down to the level `last`. `replace(level, child_for)` may give the result for one.
template <class Replace>
Node rebuild(Store& store, Operation operation, Node node, Level last, const Replace& replace) {
  if (store.level(node) > last) return node;
  return store.cached(operation, node, 0, [&] {
    const auto below = [&](std::uint32_t value) {
      return rebuild(store, operation, store.child(node, value), last, replace);
    };
    const std::optional<Node> replaced = replace(store.level(node), below);
    return replaced ? *replaced : store.build(store.level(node), below);
  });
}

// Calls `visit(node)` once for each node.
template <class Visit>
void walk(const Store& store, Node node, std::vector<bool>& seen, const Visit& visit) {
  if (seen[index(node)]) return;
  seen[index(node)] = true;
  visit(node);
  for (std::uint32_t value = 0; !store.is_leaf(node) && value < store.size_of(store.level(node)); ++value)
    walk(store, store.child(node, value), seen, visit);
}

}  // namespace

Node has_value(Store& store, Level level, std::uint32_t value) {
  return store.build(level, [&](std::uint32_t each) { return each == value ? always : never; });
}

Node add(Store& store, Node a, Node b) {
  return dd::apply(store, adding, a, b, [&](Node x, Node y) -> std::optional<Node> {
    if (x == zero || y == minus_infinity) return y;
    if (y == zero || x == minus_infinity) return x;
    if (!store.is_leaf(x) || !store.is_leaf(y)) return std::nullopt;
    return store.leaf(store.value(x) + store.value(y));
  });
}

Node maximum(Store& store, Node a, Node b) {
  return dd::apply(store, maximising, a, b, [&](Node x, Node y) -> std::optional<Node> {
    if (x == y || x == always || y == minus_infinity) return x;
    if (y == always || x == minus_infinity) return y;
    if (!store.is_leaf(x) || !store.is_leaf(y)) return std::nullopt;
    return store.value(x) < store.value(y) ? y : x;
  });
}

Node unite(Store& store, Node a, Node b) {
  return dd::apply(store, uniting, a, b, [](Node x, Node y) -> std::optional<Node> {
    if (x == y || x == always || y == never) return x;
    return y == always || x == never ? std::optional(y) : std::nullopt;
  });
}

Node intersect(Store& store, Node a, Node b) {
  return dd::apply(store, intersecting, a, b, [](Node x, Node y) -> std::optional<Node> {
    if (x == y || x == never || y == always) return x;
    return y == never || x == always ? std::optional(y) : std::nullopt;
  });
}

Node mix(Store& store, Node odds, Node a, Node b) {
  return mix_with(store, odds, a, b, [](double chance_a, double x, double chance_b, double y) {
    return chance_a * x + chance_b * y;
  });
}

Node mix(Store& store, Node odds, Node a, Node b, const Blend& blend) {
  return mix_with(store, odds, a, b, blend);
}

Node cofactor(Store& store, Node node, Level level, std::uint32_t value) {
  return rebuild(store, store.fresh_operation(), node, level, [&](Level top, const auto& below) {
    return top == level ? std::optional<Node>(below(value)) : std::nullopt;
  });
}

Node maximise_over(Store& store, Node node, std::span<const Level> levels) {
  if (levels.empty()) return node;
  const auto largest_child = [&](Level top, const auto& below) -> std::optional<Node> {
    if (!std::ranges::binary_search(levels, top)) return std::nullopt;
    std::vector<Node> children;
    for (std::uint32_t value = 0; value < store.size_of(top); ++value) children.push_back(below(value));
    std::ranges::sort(children);
    children.erase(std::unique(children.begin(), children.end()), children.end());
    Node largest = minus_infinity;
    for (const Node child : children) largest = maximum(store, largest, child);
    return largest;
  };
  return rebuild(store, store.fresh_operation(), node, levels.back(), largest_child);
}

Node restrict_to(Store& store, Node node, Node set) {
  if (store.is_leaf(node) || store.is_leaf(set)) return node;
  return store.cached(restricting, node, index(set), [&] {
    const Level top = std::min(store.level(node), store.level(set));
    if (top < store.level(node)) {
      Node any = never;
      for (std::uint32_t value = 0; value < store.size_of(top); ++value)
        any = unite(store, any, store.child(set, value));
      return restrict_to(store, node, any);
    }
    // A value outside the set does as the one before it.
    std::uint32_t like = 0;
    while (store.branch(set, top, like) == never) ++like;
    return store.build(top, [&](std::uint32_t value) {
      if (store.branch(set, top, value) != never) like = value;
      return restrict_to(store, store.child(node, like), store.branch(set, top, like));
    });
  });
}

Node transfer(const Store& source, Node node, std::span<const Level> levels, Store& target) {
  return fold<Node>(node, [&](Node from, const auto& copy) {
    if (source.is_leaf(from)) return target.leaf(source.value(from));
    const Level level = levels[source.level(from)];
    Node made = copy(source.child(from, 0));
    for (std::uint32_t value = 1; value < target.size_of(level); ++value)
      made = mix(target, has_value(target, level, value), copy(source.child(from, value)), made);
    return made;
  });
}

void visit_leaves(const Store& store, Node root,
                  const std::function<void(Node, std::span<const std::uint32_t>)>& visit) {
  std::vector<std::uint32_t> point(store.levels());
  std::unordered_set<Node> seen;  // The diagram may be tiny beside the store.
  const std::function<void(Node)> descend = [&](Node node) {
    if (!seen.insert(node).second) return;
    if (store.is_leaf(node)) return visit(node, point);
    std::uint32_t& value = point[store.level(node)];
    for (value = 0; value < store.size_of(store.level(node)); ++value) descend(store.child(node, value));
    value = 0;
  };
  descend(root);
}

std::vector<double> leaves_of(const Store& store, Node root) {
  std::vector<double> numbers;
  std::vector<bool> seen(store.extent());
  walk(store, root, seen, [&](Node node) {
    if (store.is_leaf(node)) numbers.push_back(store.value(node));
  });
  std::ranges::sort(numbers);
  return numbers;
}

std::size_t count_nodes(const Store& store, Node root) {
  std::size_t count = 0;
  std::vector<bool> seen(store.extent());
  walk(store, root, seen, [&](Node) { ++count; });
  return count;
}

std::vector<bool> tested_levels(const Store& store, Node root) {
  std::vector<bool> tested(store.levels()), seen(store.extent());
  walk(store, root, seen, [&](Node node) {
    if (!store.is_leaf(node)) tested[store.level(node)] = true;
  });
  return tested;
}

Node merge_leaves(Store& store, Node root, Width width, Rounding rounding) {
  const std::vector<double> numbers = leaves_of(store, root);
  std::vector<double> lows, highs;
  for (const double number : numbers) {
    if (lows.empty() || !(number - lows.back() <= width.absolute + width.relative * std::abs(number))) {
      lows.push_back(number);
      highs.push_back(number);
    }
    highs.back() = number;
  }
  if (lows.size() == numbers.size()) return root;
  return map(store, root, [&](double number) {
    return (rounding == Rounding::down ? lows
                                       : highs)[std::ranges::lower_bound(highs, number) - highs.begin()];
  });
}

}  // namespace fmdp::solver::dd
