// Sampled states as one bit set per feature, for finding which features occur together.
#pragma once

#include <cstdint>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::solver {

struct StateSample {
  std::vector<ir::State> states;
  std::vector<double> residuals;  // TV − V at each.
};

// The states of a sample in which a condition holds.
class Occurrences {
 public:
  static std::vector<Occurrences> of(const ir::Model& model, const ir::ExprPool& pool,
                                     std::span<const ir::ExprId> conditions, const StateSample& sample);

  std::size_t count() const { return count_with(*this); }
  std::size_t count_with(const Occurrences& other) const;
  double sum_with(const Occurrences& other, const std::vector<double>& numbers) const;
  void unite(const Occurrences& other);

 private:
  std::vector<std::uint64_t> words_;
};

// Finds booleans that are really one variable, such as the cells that one robot may be in.
// For each state variable, the first of its group. A group is linked by arcs of the DBN, and no two of its
// members are true together in the sample. That is evidence, not proof, so no bound may rest on it.
std::vector<std::size_t> one_hot_groups(const ir::Model& model, const std::vector<ir::Scope>& parents,
                                        const StateSample& sample);

}  // namespace fmdp::solver
