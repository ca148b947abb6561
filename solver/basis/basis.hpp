// The basis functions of a linear value function (section 3 of the paper), as expressions over the state.
#pragma once

#include <set>
#include <unordered_set>

#include "ir/model.hpp"
#include "solver/core/options.hpp"

namespace fmdp::solver {

// What a basis spans, besides the constant.
struct BasisOutline {
  std::vector<ir::ExprId> functions;  // In the model's pool.
  std::vector<ir::Scope> clusters;    // All functions of these variables.
  ir::Scope ramps;                    // Ordered variables with too many values for that. See unary_basis.hpp.
};

// Whether the choice leaves the basis to be grown. It then starts as `outline_basis` gives it.
bool grows(const ir::Model& model, BasisChoice choice);
BasisOutline outline_basis(const ir::Model& model, BasisChoice choice, const ir::Budget& budget = {});

// The canonical basis of some clusters has no dependent functions, however they overlap: an indicator for
// each way to give some of a cluster's variables values other than their reference. These are those subsets.
// Throws Fault::limit once the indicators would make tables of over `most_entries`.
std::set<ir::Scope> subsets_of_clusters(const ir::Model& model, std::span<const ir::Scope> clusters,
                                        double most_entries, const ir::Budget& budget);

// It starts with the constant, and no function repeats.
class Basis {
 public:
  // `pool` is a copy of the model's. Both must outlive it.
  Basis(const ir::Model& model, ir::ExprPool& pool) : model_(model), pool_(pool) {}

  const std::vector<ir::ExprId>& functions() const { return functions_; }
  std::size_t size() const { return functions_.size(); }

  void add(ir::ExprId function) {
    if (!pool_.is_constant(function) && held_.insert(function).second) functions_.push_back(function);
  }
  void add_indicators(const std::set<ir::Scope>& subsets, const ir::State& reference);
  void truncate(std::size_t size) {
    for (; functions_.size() > size; functions_.pop_back()) held_.erase(functions_.back());
  }

 private:
  const ir::Model& model_;
  ir::ExprPool& pool_;
  std::vector<ir::ExprId> functions_{ir::ExprPool::one};
  std::unordered_set<ir::ExprId> held_;
};

}  // namespace fmdp::solver
