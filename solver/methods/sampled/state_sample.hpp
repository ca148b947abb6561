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

}  // namespace fmdp::solver
