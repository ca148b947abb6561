// Re-evaluates only what a change of inputs reaches. Trying an action then costs as much as its Effects, not
// as much as the model. Results do not depend on the order of changes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ir/tape.hpp"

namespace fmdp::ir {

// `Number` is double, or Range for reasoning about variables that have no value yet.
template <class Number>
class IncrementalEvaluator {
 public:
  struct Change {
    std::uint32_t node;
    Number before;
  };

  // Every variable starts at its lowest number, or at its whole range.
  IncrementalEvaluator(const ExprPool& pool, std::span<const ExprId> roots);

  const Tape& tape() const { return tape_; }
  bool reads(VarId id) const { return index(id) < node_of_.size() && node_of_[index(id)] != unread; }
  const Number& at_node(std::uint32_t node) const { return values_[node]; }
  const Number& output(std::size_t root) const { return values_[tape_.roots[root]]; }

  // Outputs are stale from `set` until `update`.
  void set(VarId id, const Number& number);
  void update();

  // The journal of changed nodes. `undo(n)` returns to when it had n entries; `commit` empties it.
  const std::vector<Change>& changes() const { return changes_; }
  void undo(std::size_t kept = 0);
  void commit() { changes_.clear(); }

 private:
  static constexpr std::uint32_t unread = UINT32_MAX;

  Number compute_node(const Tape::Node& node);
  void assign(std::uint32_t node, const Number& number);

  Tape tape_;
  std::vector<Number> values_;
  std::vector<std::uint32_t> node_of_;  // By variable.
  std::vector<std::uint32_t> first_user_;
  std::vector<std::uint32_t> users_;
  std::vector<std::uint64_t> stale_;        // A bit per node.
  std::vector<std::uint64_t> stale_words_;  // A bit per word of those.
  std::vector<Change> changes_;
  std::vector<Number> scratch_;
};

extern template class IncrementalEvaluator<double>;
extern template class IncrementalEvaluator<Range>;

}  // namespace fmdp::ir
