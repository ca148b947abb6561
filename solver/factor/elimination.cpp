#include "solver/factor/elimination.hpp"

#include <algorithm>
#include <numeric>

namespace fmdp::solver {

Elimination::Elimination(const EliminationTree& tree, Semiring semiring)
    : tree_(tree),
      semiring_(semiring),
      potentials_(tree.entries(), unit()),
      products_(tree.entries()),
      messages_(tree.message_entries()),
      is_stale_(tree.nodes().size(), true),
      stale_(tree.nodes().size()) {
  std::iota(stale_.begin(), stale_.end(), 0);
}

void Elimination::combine(const IndexMap& index_map, double* large, const double* small, double scale) const {
  if (semiring_ == Semiring::sum_product) return index_map.multiply(large, small);
  index_map.add(large, small, scale);
}

void Elimination::reduce(const IndexMap& index_map, const double* large, std::span<double> small) const {
  std::fill(small.begin(), small.end(), nothing());
  if (semiring_ == Semiring::sum_product) return index_map.sum(large, small.data());
  index_map.maximise(large, small.data());
}

void Elimination::invalidate(std::size_t node) {
  for (; node != EliminationTree::no_node && !is_stale_[node]; node = tree_.nodes()[node].parent) {
    is_stale_[node] = true;
    stale_.push_back(node);
  }
}

void Elimination::absorb(const Placement& placement, std::span<const double> table, double scale) {
  combine(placement.index_map, &potentials_[tree_.nodes()[placement.node].offset], table.data(), scale);
  invalidate(placement.node);
}

void Elimination::drop_assumption() {
  if (assumed_ != nullptr) invalidate(assumed_->node);
  assumed_ = nullptr;
}

void Elimination::assume(const Placement& placement, std::size_t entry) {
  drop_assumption();
  assumed_ = &placement;
  mask_.assign(placement.entries, nothing());
  mask_[entry] = unit();
  invalidate(placement.node);
}

void Elimination::exclude(const Placement& placement, std::size_t entry) {
  drop_assumption();
  mask_.assign(placement.entries, unit());
  mask_[entry] = nothing();
  absorb(placement, mask_);
}

void Elimination::recompute(std::size_t position) {
  const Node& node = tree_.nodes()[position];
  double* product = &products_[node.offset];
  std::copy_n(&potentials_[node.offset], node.entries, product);
  if (assumed_ != nullptr && assumed_->node == position) combine(assumed_->index_map, product, mask_.data());
  for (const std::size_t below : node.children) {
    const Node& child = tree_.nodes()[below];
    combine(child.from_parent, product, &messages_[child.message_offset]);
  }
  reduce(node.to_message, product, {&messages_[node.message_offset], node.message_entries});
  is_stale_[position] = false;
}

double Elimination::total() {
  std::sort(stale_.begin(), stale_.end());
  for (const std::size_t node : stale_) recompute(node);
  stale_.clear();
  return messages_.back();
}

void Elimination::calibrate() {
  total();
  beliefs_ = products_;
  std::vector<double> downward;
  for (auto node = tree_.nodes().rbegin(); node != tree_.nodes().rend(); ++node) {
    if (node->parent == EliminationTree::no_node) continue;
    downward.resize(node->message_entries);
    reduce(node->from_parent, belief(node->parent).data(), downward);
    // The parent's belief already holds this node's message, which must not count twice.
    const double* upward = &messages_[node->message_offset];
    for (std::size_t i = 0; i < downward.size(); ++i) {
      if (upward[i] == nothing()) continue;
      downward[i] = semiring_ == Semiring::sum_product ? downward[i] / upward[i] : downward[i] - upward[i];
    }
    combine(node->to_message, &beliefs_[node->offset], downward.data());
  }
}

std::span<const double> Elimination::belief(std::size_t node) const {
  return {&beliefs_[tree_.nodes()[node].offset], tree_.nodes()[node].entries};
}

void Elimination::marginal(const Placement& placement, std::vector<double>& table) const {
  table.resize(placement.entries);
  reduce(placement.index_map, belief(placement.node).data(), table);
}

std::vector<std::size_t> Elimination::best_entries() {
  total();
  std::vector<std::size_t> entries(tree_.nodes().size());
  for (std::size_t i = entries.size() - 1; i-- > 0;) {
    const Node& node = tree_.nodes()[i];
    const double* product = &products_[node.offset];
    std::size_t best = node.from_parent(entries[node.parent]);
    for (std::size_t entry = best; entry < node.entries; entry += node.message_entries) {
      if (product[entry] > product[best]) best = entry;
    }
    entries[i] = best;
  }
  return entries;
}

void Elimination::best_assignment(std::span<ir::Value> values) {
  const std::vector<std::size_t> entries = best_entries();
  for (std::size_t i = 0; i < entries.size(); ++i) {
    decode_entry(tree_.nodes()[i].variables, tree_.nodes()[i].sizes, entries[i], values);
  }
}

FactoredValue Elimination::remainder() {
  total();
  FactoredValue factors;
  for (const Node& node : tree_.nodes()) {
    if (node.parent != EliminationTree::no_node) continue;
    // A node lists its kept variables in descending order, and a Factor in ascending order.
    Factor factor{{node.variables.rend() - node.separator, node.variables.rend()},
                  {node.sizes.rend() - node.separator, node.sizes.rend()},
                  std::vector<double>(node.message_entries)};
    const IndexMap reversal(factor.scope, factor.sizes, std::span(node.variables).first(node.separator));
    reversal.add(factor.table.data(), &messages_[node.message_offset]);
    factors.push_back(std::move(factor));
  }
  return factors;
}

}  // namespace fmdp::solver
