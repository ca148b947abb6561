// Operations on decision diagrams. Each takes time in proportion to the tuples of nodes that it meets.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <unordered_map>

#include "solver/diagram/store.hpp"

namespace fmdp::solver::dd {

// `settle(a, b)` gives the result where it is plain, as it must be for two leaves.
template <class Settle>
Node apply(Store& store, Operation operation, Node a, Node b, const Settle& settle) {
  if (const std::optional<Node> plain = settle(a, b)) return *plain;
  return store.cached(operation, a, index(b), [&] {
    const Level top = std::min(store.level(a), store.level(b));
    return store.build(top, [&](std::uint32_t value) {
      return dd::apply(store, operation, store.branch(a, top, value), store.branch(b, top, value), settle);
    });
  });
}

// `function(x, y)` of the two numbers at each point.
template <class Function>
Node combine(Store& store, Node a, Node b, const Function& function) {
  return dd::apply(store, store.fresh_operation(), a, b, [&](Node x, Node y) -> std::optional<Node> {
    if (!store.is_leaf(x) || !store.is_leaf(y)) return std::nullopt;
    return store.leaf(function(store.value(x), store.value(y)));
  });
}

template <class Function>
Node map(Store& store, Node node, const Function& function) {
  return combine(store, node, zero, [&](double x, double) { return function(x); });
}

constexpr double membership(bool holds) { return holds ? std::numeric_limits<double>::infinity() : 0; }

// The set in which `holds(x)` of the number.
template <class Predicate>
Node where(Store& store, Node node, const Predicate& holds) {
  return map(store, node, [&](double x) { return membership(holds(x)); });
}

Node has_value(Store& store, Level level, std::uint32_t value);  // A set.
Node add(Store& store, Node a, Node b);
Node maximum(Store& store, Node a, Node b);
Node unite(Store& store, Node a, Node b);
Node intersect(Store& store, Node a, Node b);

// The mean of a and b at these odds on a. Odds keep the precision of a small chance on either side. Where one
// side has no chance, its number does not count. So with a set for the odds, this picks a inside it.
Node mix(Store& store, Node odds, Node a, Node b);
// The same where leaves are no plain numbers. One store takes one `blend` between two collections.
using Blend = std::function<double(double chance_a, double a, double chance_b, double b)>;
Node mix(Store& store, Node odds, Node a, Node b, const Blend& blend);

Node cofactor(Store& store, Node node, Level level, std::uint32_t value);
// The largest number over all values of these levels, which ascend.
Node maximise_over(Store& store, Node node, std::span<const Level> levels);

// A diagram that agrees with `node` within the set, has no other leaves, and is most often smaller (Coudert &
// Madre 1990).
Node restrict_to(Store& store, Node node, Node set);

// The same function in another store, in which level i of the source is `levels[i]`.
Node transfer(const Store& source, Node node, std::span<const Level> levels, Store& target);

// Calls `visit(leaf, point)` once for each leaf, with the first point that leads there: a value for each
// level.
void visit_leaves(const Store& store, Node root,
                  const std::function<void(Node, std::span<const std::uint32_t>)>& visit);
std::vector<double> leaves_of(const Store& store, Node root);  // In ascending order.
std::size_t count_nodes(const Store& store, Node root);
std::vector<bool> tested_levels(const Store& store, Node root);

// `combine(node, result_for)` is asked once for each node, and gets the results for its children from the
// second.
template <class Result, class Combine>
Result fold(Node root, const Combine& combine) {
  std::unordered_map<Node, Result> done;
  const std::function<Result(Node)> result_for = [&](Node node) {
    if (const auto found = done.find(node); found != done.end()) return found->second;
    const Result result = combine(node, result_for);
    return done[node] = result;
  };
  return result_for(root);
}

// Gives leaves that lie within a width of each other the least of their numbers, or the greatest.
struct Width {
  double absolute = 0, relative = 0;
};
enum class Rounding { down, up };
Node merge_leaves(Store& store, Node root, Width width, Rounding rounding);

}  // namespace fmdp::solver::dd
