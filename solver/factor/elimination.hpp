// Variable elimination over a planned tree, for sums of products (section 7.2) and for maxima of sums (the
// cost networks of section 8). After a change it recomputes only the messages on the way to the root.
#pragma once

#include <span>
#include <vector>

#include "solver/factor/elimination_tree.hpp"

namespace fmdp::solver {

enum class Semiring { sum_product, max_sum };

class Elimination {
 public:
  using Placement = EliminationTree::Placement;

  static constexpr double bytes_per_entry = 4 * sizeof(double);  // The four tables below.

  // Starts with no factors. The tree must outlive it.
  Elimination(const EliminationTree& tree, Semiring semiring);

  // Multiplies by the table, or adds `scale` times the table.
  void absorb(const Placement& placement, std::span<const double> table, double scale = 1);

  // Keeps only the assignments that agree with one entry of a factor, until the next `assume` or `exclude`.
  // The placement must live as long.
  void assume(const Placement& placement, std::size_t entry);
  // Drops the assignments that agree with it, for good.
  void exclude(const Placement& placement, std::size_t entry);

  // The sum or the maximum over all assignments.
  double total();

  // Makes each node's belief the total over the assignments that agree with each of its entries.
  void calibrate();
  std::span<const double> belief(std::size_t node) const;
  void marginal(const Placement& placement, std::vector<double>& table) const;

  // For each node, its entry in an assignment that attains the maximum.
  std::vector<std::size_t> best_entries();
  // Writes that assignment into `values`, which is indexed by variable.
  void best_assignment(std::span<ir::Value> values);

  // What is left over the variables that the ordering keeps.
  FactoredValue remainder();

 private:
  using Node = EliminationTree::Node;

  double unit() const { return semiring_ == Semiring::sum_product ? 1 : 0; }
  double nothing() const { return semiring_ == Semiring::sum_product ? 0 : impossible; }
  void combine(const IndexMap& index_map, double* large, const double* small, double scale = 1) const;
  void reduce(const IndexMap& index_map, const double* large, std::span<double> small) const;
  void invalidate(std::size_t node);
  void drop_assumption();
  void recompute(std::size_t position);

  const EliminationTree& tree_;
  Semiring semiring_;
  std::vector<double> potentials_;  // Each node's own factors.
  std::vector<double> products_;    // With its children's messages.
  std::vector<double> beliefs_;     // With its parent's too.
  std::vector<double> messages_;
  std::vector<bool> is_stale_;
  std::vector<std::size_t> stale_;
  const Placement* assumed_ = nullptr;
  std::vector<double> mask_;
};

}  // namespace fmdp::solver
