// Evaluates expressions for a batch of inputs at once, with one vectorised loop per operator.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ir/tape.hpp"

namespace fmdp::ir {

class BatchEvaluator {
 public:
  static constexpr std::size_t lanes = 32;
  struct alignas(64) Row {
    double lane[lanes];
  };
  struct Step {
    Op op;
    std::uint32_t target;
    std::uint32_t first;
    std::uint32_t count;
  };

  BatchEvaluator(const ExprPool& pool, std::span<const ExprId> roots);

  // Where to write a variable's numbers, or null if no root reads it. Inputs persist between runs.
  Row* input(VarId id);
  void run();
  const Row& output(std::size_t root) const { return rows_[outputs_[root]]; }

 private:
  std::vector<Step> steps_;
  std::vector<std::uint32_t> operands_;
  std::vector<std::pair<VarId, std::uint32_t>> inputs_;  // Sorted.
  std::vector<std::uint32_t> outputs_;
  std::vector<Row> rows_;
};

}  // namespace fmdp::ir
