// Reduced, ordered decision diagrams with many-valued tests and numeric leaves (Bahar et al. 1993; Srinivasan
// et al. 1990). A store holds each function once, so equal functions are equal nodes.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "ir/budget.hpp"
#include "ir/error.hpp"
#include "ir/random.hpp"

namespace fmdp::solver::dd {

enum class Node : std::uint32_t {};
constexpr std::uint32_t index(Node node) { return static_cast<std::uint32_t>(node); }

// A variable, by its place in the order. A node tests a level before those of its children.
using Level = std::uint32_t;
constexpr Level leaf_level = UINT32_MAX;
constexpr std::size_t most_levels = 2000;  // Operations recurse once or twice for each.

// Every store starts with these leaves. A set is a diagram of `never` and `always`, which are also the odds
// of being in it.
constexpr Node zero{0}, never = zero, always{3}, minus_infinity{6};

// Names an operation in the cache.
enum class Operation : std::uint32_t {};

// Fault::limit, with the code "diagram-too-large".
ir::Error too_large();

class Store {
 public:
  // `sizes` has the number of values of each level. Work throws once the budget runs out, or the store would
  // pass `most_bytes`; all nodes stay valid then.
  Store(std::vector<std::uint32_t> sizes, double most_bytes, const ir::Budget& budget);
  void watch(const ir::Budget& budget) { budget_ = budget; }

  std::size_t levels() const { return sizes_.size(); }
  std::uint32_t size_of(Level level) const { return sizes_[level]; }
  std::size_t extent() const { return words_.size(); }  // Above the index of every node.

  Level level(Node node) const { return words_[index(node)]; }
  bool is_leaf(Node node) const { return level(node) == leaf_level; }
  double value(Node leaf) const {
    return std::bit_cast<double>(std::uint64_t{words_[index(leaf) + 2]} << 32U | words_[index(leaf) + 1]);
  }
  Node child(Node node, std::uint32_t value) const { return Node{words_[index(node) + 1 + value]}; }
  // The function where a level has that value. The node tests no earlier level.
  Node branch(Node node, Level top, std::uint32_t value) const {
    return level(node) == top ? child(node, value) : node;
  }

  Node leaf(double value) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const std::uint32_t words[] = {static_cast<std::uint32_t>(bits), static_cast<std::uint32_t>(bits >> 32U)};
    return intern(leaf_level, words, 2);
  }

  // The node whose children are `child_for(value)`, or the child itself where they are all the same.
  template <class ChildFor>
  Node build(Level top, const ChildFor& child_for) {
    const std::uint32_t size = sizes_[top];
    if (size == 2) {
      const std::uint32_t pair[] = {index(child_for(0)), index(child_for(1))};
      return pair[0] == pair[1] ? Node{pair[0]} : intern(top, pair, 2);
    }
    const std::size_t first = pending_.size();
    bool differ = false;
    for (std::uint32_t value = 0; value < size; ++value) {
      const Node made = child_for(value);
      pending_.push_back(index(made));
      differ = differ || pending_.back() != pending_[first];
    }
    const Node node = differ ? intern(top, &pending_[first], size) : Node{pending_[first]};
    pending_.resize(first);
    return node;
  }

  // Those below `first_fresh_operation` are for operations that always mean the same.
  static constexpr std::uint32_t first_fresh_operation = 16;
  Operation fresh_operation() { return Operation{next_operation_++}; }

  // `compute()`, unless the cache still holds its result for this key.
  template <class Compute>
  Node cached(Operation operation, Node node, std::uint32_t other, const Compute& compute) {
    constexpr std::uint32_t no_node = 1U << 31U;
    return cached(Node{static_cast<std::uint32_t>(operation) | no_node}, node, Node{other}, compute);
  }
  template <class Compute>
  Node cached(Node a, Node b, Node c, const Compute& compute) {
    const std::uint64_t hash = hash_of(index(a), std::uint64_t{index(b)} << 32U | index(c));
    const Entry& entry = cache_[hash & (cache_.size() - 1)];
    if (entry.a == a && entry.b == b && entry.c == c) return entry.result;
    count_step();
    const Node result = compute();
    cache_[hash & (cache_.size() - 1)] = {a, b, c, result};
    return result;
  }
  void count_step() {
    constexpr std::size_t steps_per_check = 1 << 13;  // About a millisecond.
    if (++steps_ % steps_per_check == 0) review();
  }

  // Frees every node that is neither frozen nor under one of the roots, and updates those.
  void collect(std::span<Node* const> roots);
  // The same, after which the remaining nodes are never freed or moved.
  void freeze(std::span<Node* const> roots);

  // Counts memory that is held elsewhere against the limit.
  void charge(double bytes);

 private:
  struct Slot {
    std::uint32_t hash = 0, node = UINT32_MAX;
  };
  struct Entry {
    Node a = zero, b = zero, c = zero, result = zero;  // No operation asks for this key.
  };

  static std::uint64_t hash_of(std::uint64_t hash, std::uint64_t next) {
    return ir::mix(hash * ir::golden_step + next);
  }
  static std::uint32_t hash_of(Level top, const std::uint32_t* words, std::uint32_t count);
  std::uint32_t word_count(Level top) const { return top == leaf_level ? 2 : sizes_[top]; }
  Node intern(Level top, const std::uint32_t* words, std::uint32_t count);
  bool has_room(std::size_t words, std::size_t slots, std::size_t entries) const;
  void make_room(std::size_t words, std::size_t slots) const;
  void insert(Slot slot);
  void grow_tables();
  void grow_cache();
  void review();
  Node evacuate(Node node, std::vector<std::uint32_t>& kept);

  std::vector<std::uint32_t> sizes_;
  double most_bytes_;
  ir::Budget budget_;
  std::vector<std::uint32_t> words_;  // A node is its level, and then its children or its number.
  std::vector<Slot> slots_;           // Every node, by open addressing.
  std::vector<Entry> cache_;
  std::vector<std::uint32_t> pending_;              // The children of the nodes that are being built.
  std::size_t nodes_ = 0, frozen_ = 0, steps_ = 0;  // The steps are those since the last collection.
  std::uint32_t next_operation_ = first_fresh_operation;
};

}  // namespace fmdp::solver::dd
